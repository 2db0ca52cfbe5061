// Builds elements. Strings always become text nodes, so no name is ever read as markup.

/** `h("p.hint", {id: "a", onclick}, ...children)`. The attributes are optional. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, rest);
}

/** Replaces the children. Lists are flattened; null, undefined, false and "" are left out. */
export function fill(node, ...children) {
  const shown = (child) => child != null && child !== false && child !== "";
  node.replaceChildren(...children.flat(Infinity).filter(shown));
  return node;
}

let lastId = 0;

export const newId = () => `e${++lastId}`;

export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

/** Moves the focus to something that is not a control, such as a heading. */
export function focusOn(node, options) {
  if (node.tabIndex < 0) node.tabIndex = -1;
  node.focus(options);
}
