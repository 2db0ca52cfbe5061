// Starts the console: which page an address leads to, and whether a key comes first.

import { ApiError, apiKey, get } from "./api.js";
import { focusOn } from "./dom.js";
import { forgetDrafts } from "./drafts.js";
import { comparePage } from "./pages/compare.js";
import { guidePage } from "./pages/guide.js";
import { historyPage } from "./pages/history.js";
import { homePage } from "./pages/home.js";
import { jobPage } from "./pages/job.js";
import { keyPage } from "./pages/key.js";
import { batchPage, twoRunsPage } from "./pages/runs.js";
import { setupPage } from "./pages/setup.js";
import { stressPage } from "./pages/stress.js";
import { forgetRecords } from "./records.js";
import { forgetRoles, learnRoles } from "./roles.js";
import { refresh, startRouter } from "./router.js";

const PAGES = [
  [/^\/$/, homePage],
  [/^\/history$/, historyPage],
  [/^\/problems\/(\w+)$/, guidePage],
  [/^\/problems\/(\w+)\/setup$/, setupPage],
  [/^\/compare$/, twoRunsPage],
  [/^\/batches\/(\w+)$/, batchPage],
  [/^\/jobs\/(\w+)$/, jobPage],
  [/^\/jobs\/(\w+)\/compare$/, comparePage],
  [/^\/jobs\/(\w+)\/stress$/, stressPage],
];

const signOut = document.getElementById("sign-out");
let needsKey;
let wasRefused = false;

async function choosePage(path) {
  needsKey ??= (await get("/healthz")).auth;
  signOut.hidden = !(needsKey && apiKey.get());
  if (needsKey && !apiKey.get()) return () => keyPage(wasRefused);
  await learnRoles();
  for (const [pattern, page] of PAGES) {
    const match = pattern.exec(path);
    if (match) return (visit) => page({ ...visit, id: match[1] });
  }
  throw new ApiError(404, "There is nothing at this address.");
}

function askForKey(refused) {
  wasRefused = refused && Boolean(apiKey.get());
  needsKey = true;
  apiKey.forget();
  forgetRecords();
  forgetRoles();
  if (!refused) forgetDrafts();
  document.querySelector("dialog")?.close();
  refresh();
}

addEventListener("key-refused", () => askForKey(true));
signOut.addEventListener("click", () => askForKey(false));
document.getElementById("skip").addEventListener("click", () => {
  focusOn(document.querySelector("h1") ?? document.getElementById("page"));
});
startRouter(choosePage);
