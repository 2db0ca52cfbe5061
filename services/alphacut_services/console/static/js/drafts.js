// @ts-check
// What was typed and not yet sent. It lasts as long as the tab, so a reload or Back loses nothing.

const PREFIX = "alphacut.draft.";

/** @param {string} place */
export function draftOf(place) {
  const key = PREFIX + place;
  return {
    /** @returns {any} */
    read: () => JSON.parse(sessionStorage.getItem(key) ?? "null"),
    /** @param {unknown} value */
    keep(value) {
      try {
        sessionStorage.setItem(key, JSON.stringify(value));
      } catch {
        // A full store must not stop the typing.
      }
    },
    forget: () => sessionStorage.removeItem(key),
  };
}

export function forgetDrafts() {
  for (const key of Object.keys(sessionStorage)) {
    if (key.startsWith(PREFIX)) sessionStorage.removeItem(key);
  }
}
