// Builds elements. Children go in as nodes or as text and never as markup, so a tray's id cannot become code.

export const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const div = (classes, ...children) => html("div", { class: classes }, children);

export const button = (classes, onclick, ...children) =>
  html("button", { type: "button", class: classes, onclick }, children);

export const byId = (id) => document.getElementById(id);

/** Replaces an element's children. Lists are flattened, and what is null or false is left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export function disabledIf(condition, element) {
  element.disabled = condition;
  return element;
}

/** A row of buttons of which one is chosen. `labels` is a list of [value, label]. */
export function choice(labels, chosen, choose, classes = "choice") {
  const group = html("div", { class: classes, role: "group" });
  const mark = (value) => {
    for (const [n, each] of [...group.children].entries()) each.ariaPressed = labels[n][0] === value;
  };
  const pick = (value) => {
    mark(value);
    choose(value);
  };
  fill(
    group,
    labels.map(([value, label]) => button("", () => pick(value), label)),
  );
  mark(chosen);
  return group;
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}
