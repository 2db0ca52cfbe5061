// Addresses, and the change from one page to the next.

import { fill, focusOn, h } from "./dom.js";
import { failurePage, loading } from "./ui/states.js";

const SLOW_MILLISECONDS = 200;
const main = document.getElementById("page");

let choosePage;
let leaving = new AbortController();
let isFirstPage = true;

export function address(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null);
  return `#${path}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

export function go(target) {
  if (location.hash === target) refresh();
  else location.hash = target;
}

/** Changes the address of the page on show, so that a reload or Back returns to this state. */
export function remember(target) {
  history.replaceState(null, "", target);
}

/** `choose(path)` gives a page: an async function from `{query, signal}` to nodes with an h1. */
export function startRouter(choose) {
  choosePage = choose;
  addEventListener("hashchange", () => refresh());
  return refresh();
}

/** Draws the page again. `focus` selects what gets the focus in place of the heading. */
export async function refresh(focus) {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [path, search] = location.hash.slice(1).split("?");
  const slow = setTimeout(() => signal.aborted || fill(main, loading()), SLOW_MILLISECONDS);
  main.inert = true;
  let content;
  try {
    const page = await choosePage(path || "/");
    content = await page({ query: new URLSearchParams(search), signal });
  } catch (error) {
    if (!signal.aborted) content = failurePage(error, () => refresh());
  }
  clearTimeout(slow);
  if (!signal.aborted) show(content, path || "/", focus);
}

function show(content, path, focus) {
  main.inert = false;
  fill(main, h("div.page", content));
  const heading = main.querySelector("h1");
  document.title = `${heading.textContent} · Alphacut`;
  for (const link of document.querySelectorAll(".masthead nav a")) {
    link.ariaCurrent = link.hash === `#${path}` ? "page" : null;
  }
  scrollTo(0, 0);
  const asked = main.querySelector(focus ?? "[data-focus]");
  if (asked || !isFirstPage) focusOn(asked ?? heading, { preventScroll: !asked });
  isFirstPage = false;
}
