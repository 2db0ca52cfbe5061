// @ts-check
// What the signed-in user may do. The service enforces it; the console only hides the buttons.

import { get } from "./api.js";

/** @type {string[] | undefined} */
let roles;

export async function learnRoles() {
  roles ??= (await get("/v1/me")).roles;
}

export function forgetRoles() {
  roles = undefined;
}

/** @param {"planner" | "decider" | "admin"} role */
export const may = (role) => Boolean(roles?.includes(role));
