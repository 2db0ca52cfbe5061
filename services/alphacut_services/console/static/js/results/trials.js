// The jobs behind a stress test. Each is deleted once it is read, so History lists only real runs.

import { ApiError, get, isBusy, post, remove, settled } from "../api.js";
import { canAccept } from "./plans.js";

async function discard(job) {
  // The job may end by itself first, and one left behind does no harm.
  if (isBusy(job)) await post(job.links.cancel).catch(() => {});
  await remove(job.links.self).catch(() => {});
}

/** The result of `method` on the same problem, under the same rules, as `parent`. */
async function trial(parent, method, options, signal, report) {
  signal.throwIfAborted();
  const { problem_id, solver, time_limit, mip_gap } = parent;
  const body = { problem_id, solver, time_limit, mip_gap, method, options };
  let job = await post("/v1/jobs?wait=1", {
    ...body,
    uncertainty: parent.uncertainty ?? undefined,
    metadata: { stress_test_of: parent.id },
  });
  try {
    job = await settled(job, signal, report);
    if (job.status !== "succeeded")
      throw new ApiError(409, job.error?.message ?? "The test was cancelled.");
    return await get(job.links.result, { signal });
  } finally {
    await discard(job);
  }
}

/**
 * Evaluates `values` and the crisp plan. `ordinary` is null when there is no
 * crisp plan, and `crisp.message` then says why.
 */
export async function stressTest(parent, values, objective, signal, progress) {
  function step(text, method, options) {
    progress.begin(text);
    return trial(parent, method, options, signal, progress.report);
  }

  const chosen = await step("Testing your plan", "evaluate", { values });
  const crisp = await step("Finding the ordinary plan", "crisp", { objective });
  const ordinary = canAccept(crisp.plans[0])
    ? await step("Testing the ordinary plan", "evaluate", { values: crisp.plans[0].values })
    : null;
  return { chosen, crisp, ordinary };
}
