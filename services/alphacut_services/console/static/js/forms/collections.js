// Fields for lists and for maps by name. Only the page on show has controls.

import { announce, focusOn, h, newId } from "../dom.js";
import { count } from "../format.js";
import { objectOf, own } from "../objects.js";
import { disclosure } from "../ui/layout.js";
import { paged } from "../ui/paged.js";
import { clearFaults, grouped, labelled } from "./frame.js";
import { TypingError } from "./numbers.js";

const PAGE_SIZE = 8;

/** An entry's field is built when it is first shown. Until then its value stands as it came. */
function readEntry(entry, path, faults) {
  if (!entry.field) return entry.value;
  clearFaults(entry.field.node);
  return entry.field.read(path, faults);
}

/** `build(value)` gives an item's field. `noun` names one item. */
export function listField(about, values, build, { noun = "entry", plural = "entries", fresh }) {
  const entries = (values ?? []).map((value) => ({ value }));
  let sent = [];

  function drawEntry(entry) {
    entry.field ??= build(entry.value);
    const name = `${noun} ${entries.indexOf(entry) + 1}`;
    const onclick = () => {
      entries.splice(entries.indexOf(entry), 1);
      list.update();
      add.focus();
      announce(`Removed ${name}.`);
    };
    const id = newId();
    return h(
      "div.item",
      { role: "group", "aria-labelledby": id },
      h(
        "div.item-head",
        h("span", { id }, name),
        h("button.link", { type: "button", "aria-label": `Remove ${name}`, onclick }, "Remove"),
      ),
      entry.field.node,
    );
  }

  function addEntry() {
    const entry = { value: fresh?.() };
    entries.push(entry);
    list.reveal(entry);
    focusOn(entry.field.node.querySelector("input, select, button") ?? add);
  }

  function read(path, faults) {
    sent = [];
    const items = [];
    for (const entry of entries) {
      const item = readEntry(entry, [...path, sent.length], faults);
      if (item === undefined) continue;
      sent.push(entry);
      items.push(item);
    }
    return items.length ? items : undefined;
  }

  function blame([at, ...rest], detail) {
    if (!sent[at]) return group.blame([], detail);
    list.reveal(sent[at]);
    return sent[at].field.blame(rest, detail);
  }

  const draw = (shown) => shown.map(drawEntry);
  const list = paged({ items: entries, size: PAGE_SIZE, noun: plural, draw });
  const add = h("button.button.small.add", { type: "button", onclick: addEntry }, `Add ${noun}`);
  const group = grouped(about, list.node, add);
  return { node: group.node, read, blame };
}

/** `build(name, value)` gives a name's field. With `parse(text)`, values can be pasted in bulk. */
export function mapField(about, values, names, build, parse) {
  const all = new Set([...names, ...Object.keys(values ?? {})]);
  const entries = new Map([...all].map((name) => [name, { name, value: own(values, name) }]));
  const drawEntry = (entry) => (entry.field ??= build(entry.name, entry.value)).node;
  const list = paged({
    items: [...entries.values()],
    size: PAGE_SIZE,
    noun: "names",
    textOf: ({ name }) => name,
    draw: (shown) => h("div.by-name", shown.map(drawEntry)),
  });

  function take(pairs) {
    for (const [name, value] of pairs) Object.assign(entries.get(name), { value, field: null });
    list.update();
  }

  const read = (path, faults) =>
    objectOf(
      [...entries].map(([name, entry]) => [name, readEntry(entry, [...path, name], faults)]),
    );

  function blame([name, ...rest], detail) {
    if (!entries.has(name)) return group.blame([], detail);
    list.reveal(entries.get(name));
    return entries.get(name).field.blame(rest, detail);
  }

  const paste =
    parse &&
    all.size > PAGE_SIZE &&
    disclosure("Paste from a spreadsheet", () => pasteBox(all, parse, take));
  const clear = () => {
    take([...all].map((name) => [name]));
    announce(`Cleared ${about.title}.`);
  };
  const clearButton =
    values &&
    h(
      "button.link.add",
      { type: "button", "aria-label": `Clear ${about.title}`, onclick: clear },
      "Clear",
    );
  const group = grouped(about, list.node, clearButton, paste);
  return { node: group.node, read, blame };
}

function pasteBox(names, parse, take) {
  const box = h("textarea", { rows: 4, spellcheck: "false" });
  const description = "Copy two columns: the names, and their values.";
  const field = labelled({ title: "Names and values", description }, box);
  const done = h("span.hint", { role: "status" });

  function readLine(line, at) {
    const [, name, text] = /^(.*)\t(.+)$/.exec(line) ?? /^(.*\S)\s+(\S+)$/.exec(line) ?? [];
    try {
      if (name === undefined) throw new TypingError("It needs a name and a value.");
      const known = [name, name.trim()].find((one) => names.has(one));
      if (known === undefined) throw new TypingError(`“${name}” is not one of the names.`);
      return [known, parse(text.trim())];
    } catch (error) {
      throw new TypingError(`Line ${at + 1}: ${error.message}`);
    }
  }

  function onclick() {
    clearFaults(field.node);
    done.textContent = "";
    try {
      const lines = box.value.split("\n").map((line) => line.trimEnd());
      const pairs = lines.flatMap((line, at) => (line ? [readLine(line, at)] : []));
      take(pairs);
      box.value = "";
      done.textContent = `Filled in ${count(pairs.length, "value")}.`;
    } catch (error) {
      field.blame([], error.message).focus();
    }
  }

  const button = h("button.button.small", { type: "button", onclick }, "Fill in");
  return [field.node, h("div.actions", button, done)];
}
