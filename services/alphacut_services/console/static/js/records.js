// Reads what never changes once it exists, and keeps the latest few.

import { get } from "./api.js";
import { planIndex } from "./results/plans.js";

// Past this many numbers, the plans' values are fetched only when they are asked for.
const EAGER_VALUES = 300_000;
const FEW_VARIABLES = 300;
const FEW_NONZEROS = 20_000;

export const UNTITLED = "Untitled model";

function remembered(most, load) {
  const kept = new Map();
  const read = (key) => {
    if (!kept.has(key)) {
      kept.set(key, load(key));
      kept.get(key).catch(() => kept.delete(key));
      if (kept.size > most) kept.delete(kept.keys().next().value);
    }
    return kept.get(key);
  };
  return Object.assign(read, { forget: () => kept.clear() });
}

const catalogue = remembered(1, get);

export const readCatalogue = () => catalogue("/v1/methods");

export const readMethods = async () => (await readCatalogue()).items;

export const readSheets = remembered(
  2,
  async (id) => (await get(`/v1/problems/${id}/sheets`)).items,
);

export const readExamples = remembered(1, async () => (await get("/console/examples")).items);

export const readExample = (name) => get(`/console/examples/${encodeURIComponent(name)}`);

/** The stored problem, with `names` of each kind in the problem's own order. */
export const readProblem = remembered(2, async (id) => {
  let stored = await get(`/v1/problems/${id}/outline`);
  const isWhole = stored.size.nonzeros + stored.size.variables <= FEW_NONZEROS;
  if (isWhole) stored = await get(`/v1/problems/${id}`);
  const namesOf = (part) => (stored.problem[part] ?? []).map((item) => item.name);
  const kinds = ["variables", "objectives", "constraints"];
  return {
    ...stored,
    isWhole,
    methods: [...stored.methods, ...stored.newer_methods],
    name: stored.name || UNTITLED,
    names: Object.fromEntries(kinds.map((kind) => [kind, namesOf(kind)])),
  };
});

const readRound = remembered(4, get);

/** A round's result. With `everyPlan` false, a large one has only the recommended plan's values. */
export async function readResult(round, problem, everyPlan = false) {
  const { variables } = problem.size;
  if (!everyPlan && variables > FEW_VARIABLES) {
    const light = await readRound(`${round.links.result}?values=recommended`);
    const isWhole = light.plans.length === 1 && light.recommended === 0;
    if (isWhole || light.plans.length * variables > EAGER_VALUES) return light;
  }
  return readRound(round.links.result);
}

/** The view of a round's plan, with its values. `asked` is a plan's index, as in an address. */
export async function readView(round, problem, asked) {
  let result = await readResult(round, problem);
  const index = planIndex(result, round, /^\d+$/.test(asked) ? Number(asked) : null);
  if (index !== null && !result.plans[index].values)
    result = await readResult(round, problem, true);
  return { problem, round, result, index, plan: result.plans[index], settings: {} };
}

/** The job, its problem, its finished rounds and its method. */
export async function readRun(id, signal) {
  const job = await get(`/v1/jobs/${id}`, { signal });
  const [problem, rounds, methods] = await Promise.all([
    readProblem(job.problem_id),
    get(job.links.rounds, { signal }),
    readMethods(),
  ]);
  return {
    job,
    problem,
    // A round may have finished since the job was read.
    rounds: rounds.items.filter(({ round }) => round <= job.round),
    method: methods.find(({ name }) => name === job.method),
  };
}

export function forgetRecords() {
  readProblem.forget();
  readSheets.forget();
  readRound.forget();
}
