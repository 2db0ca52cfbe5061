// How far a job has got.

import { h } from "../dom.js";
import { figure } from "../format.js";

function describe(job, error) {
  if (error) return "The service is not answering. The run is kept, and this page keeps trying.";
  if (job.status === "queued") return "Waiting for a free worker…";
  const { done, total } = job.progress;
  const best = Object.entries(job.best_so_far?.objectives ?? {})
    .map(([name, { value }]) => `${name} ${figure(value)}`)
    .join(", ");
  const state = total > 1 ? `Solving: ${Math.floor((100 * done) / total)}% done.` : "Solving…";
  return best ? `${state} Best plan so far: ${best}.` : state;
}

export function progressBar() {
  const bar = h("progress", { "aria-label": "Progress" });
  const text = h("p.about", { role: "status" }, "Starting…");

  function report(job, error) {
    const { done, total } = job.progress;
    if (job.status === "running" && done > 0) bar.value = done / total;
    else bar.removeAttribute("value");
    const words = describe(job, error);
    if (text.textContent !== words) text.textContent = words;
  }

  return { node: h("div.progress", bar, text), report };
}
