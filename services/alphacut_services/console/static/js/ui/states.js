// Notices, badges, and what a page shows while it loads or when it cannot.

import { h } from "../dom.js";
import { inConsoleWords } from "../messages.js";
import { stateOf } from "../words.js";
import { paged } from "./paged.js";

/** `tone` is "info", "good", "warning" or "bad". */
export const notice = (tone, ...content) =>
  h(`div.notice.${tone}`, { role: tone === "bad" ? "alert" : null }, h("div", content));

export function badge(state) {
  const [text, tone] = stateOf(state);
  return h(`span.badge.${tone}`, text);
}

export const jobBadge = (job) => badge(job.decision ? "accepted" : job.status);

export function warningList(warnings) {
  if (!warnings.length) return null;
  const list = paged({
    items: warnings,
    size: 5,
    noun: "warnings",
    draw: (shown) =>
      h(
        "ul.warnings",
        shown.map(({ message }) => h("li", inConsoleWords(message))),
      ),
  });
  return notice("warning", h("strong", "Worth knowing"), list.node);
}

export const loading = (text = "Loading…") => h("p.loading", { role: "status" }, text);

export function failurePage(error, retry) {
  // Anything without a status is a fault of the console's own.
  if (error.status === undefined) console.error(error);
  const isMissing = error.status === 404;
  return h(
    "section.card.narrow",
    h("h1", isMissing ? "Not found" : "This page did not load"),
    h("p", error.message, isMissing && " It may have been deleted."),
    h(
      "div.actions",
      !isMissing && h("button.button.primary", { type: "button", onclick: retry }, "Try again"),
      h("a.button", { href: "#/" }, "Go to the start"),
    ),
  );
}
