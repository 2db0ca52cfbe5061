// @ts-check
// The service's messages name fields of the API. In the console they name its controls.

/** @type {[RegExp, string][]} */
const PHRASES = [
  [/A rule covers such rows only with 'equalities'\./, "To cover them, include “=” rows."],
  [/Use 'keep_structure' to leave them exact\./, "Tick “Keep the model's logic” in the rule."],
  [/ Add a 'balance' rule that says.*/, " Say what takes up the difference."],
  [/Add a 'balance' rule/, "Say what takes up the difference"],
  [/use the method 'reliable'/, "ask “How safe do you want to be?”"],
  [/ \([a-z ]*acceptable\)/, ""],
  [/Set your own in 'goals'/, "Set your own under Goals"],
  [/ask for them in 'levels'/, "ask for them under Levels"],
  [/ in 'aspiration'/, " under Wishes"],
  [/Change 'values' to compare/, "Change the plan's values to compare"],
  [/upload the file with 'sheet'/, "upload the file again and choose that sheet"],
  [/the '(rate|max_price)'/, "the rate"],
];

/** @param {string} message */
export const inConsoleWords = (message) =>
  PHRASES.reduce((text, [phrase, words]) => text.replace(phrase, words), message);
