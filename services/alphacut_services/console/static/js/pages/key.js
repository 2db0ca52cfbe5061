// Asks for an API key, in place of whichever page was asked for.

import { ApiError, apiKey, get } from "../api.js";
import { h } from "../dom.js";
import { form } from "../forms/form.js";
import { labelled } from "../forms/frame.js";
import { refresh } from "../router.js";
import { notice } from "../ui/states.js";

const refusal = (detail) => new ApiError(422, detail, [{ pointer: "/key", detail }]);

async function signIn({ key }) {
  if (!key) throw refusal("Paste your key here.");
  const unknown = refusal("This key is not known. It may be mistyped, or have been revoked.");
  // A header cannot carry other characters.
  if (!/^[!-~]+$/.test(key)) throw unknown;
  await get("/v1/jobs?limit=1", { key }).catch((error) => {
    throw error.status === 401 ? unknown : error;
  });
  apiKey.set(key);
  await refresh();
}

export function keyPage(wasRefused) {
  const input = h("input", { type: "password", autocomplete: "off", "data-focus": true });
  const description = "It is kept in this tab only, until you close it or sign out.";
  const key = {
    ...labelled({ title: "API key", description }, input),
    read: () => input.value.trim(),
  };
  return h(
    "section.card.narrow",
    h("h1", "Sign in"),
    wasRefused && notice("warning", "Your key is no longer accepted. Enter another."),
    form({
      title: "Sign in",
      fields: () => ({ key }),
      verb: "Sign in",
      send: signIn,
      layout: (button, faults) => [key.node, faults, h("div.actions.fill", button)],
    }),
    h(
      "p.hint",
      "No key? Whoever runs this service can make one with ",
      h("code", "alphacut keys create"),
      ".",
    ),
  );
}
