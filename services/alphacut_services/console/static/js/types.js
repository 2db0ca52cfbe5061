// @ts-check
// The shapes of the service's documents, as far as the checked files use them.

/**
 * @typedef {{on: string, spread?: number | number[], absolute?: boolean, rows?: string | string[],
 *   cells?: string | string[], [field: string]: unknown}} Rule
 * @typedef {{name: string, sense: string, rhs?: unknown, coefficients: object}} Row
 * @typedef {{name: string, lower: number | null, upper: number | null, type: string}} Variable
 * @typedef {{variables: Variable[], objectives: Row[], constraints: Row[],
 *   parameters?: {name: string, value: unknown}[], uncertainty: Rule[]}} Model
 * @typedef {{code: string, message: string}} Notice
 * @typedef {{id: string, name: string, sheet: string | null, size: Record<string, number>,
 *   warnings: Notice[], problem: Model, names: Record<string, string[]>}} Problem
 * @typedef {Record<string, {value: number}>} Objectives
 * @typedef {{status: string, objectives: Objectives, values: Record<string, number>,
 *   hold_rate?: number | null, rate?: number, price_share?: number | null}} Plan
 * @typedef {{plans: Plan[], recommended: number | null, details: Record<string, any>}} Result
 * @typedef {{round: number, links: {result: string}, changes: any,
 *   prompt: {suggested_changes?: object | null}}} Round
 * @typedef {{id: string, name: string | null, problem_id: string, problem_name: string | null,
 *   method: string, status: string, outcome: string | null, round: number,
 *   objectives: Objectives | null, hold_rate: number | null, links: Record<string, string>}} Job
 * @typedef {{problem: Problem, round: Round, result: Result, plan: Plan, index: number,
 *   settings: Record<string, any>, change: (settings: object) => void}} View
 * @typedef {{id: string, query: URLSearchParams, signal: AbortSignal}} Visit
 */

export {};
