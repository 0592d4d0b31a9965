// Line icons on a grid of 24.

import { html, svg } from "./dom.js";

const PATHS = {
  hold: "M8.5 5v14M15.5 5v14",
  start: "M7 4.5v15L19.5 12Z",
  stop: "M6 6h12v12H6Z",
  abort: "M8.2 2.5h7.6l5.7 5.7v7.6l-5.7 5.7H8.2l-5.7-5.7V8.2ZM9 9l6 6M15 9l-6 6",
  home: "M3 11.5 12 4l9 7.5M6 10v10h12V10",
  check: "M4.5 12.5l5 5 10-11",
  close: "M6 6l12 12M18 6 6 18",
  left: "M15 5l-7 7 7 7",
  right: "M9 5l7 7-7 7",
  up: "M5 15l7-7 7 7",
  down: "M5 9l7 7 7-7",
  first: "M5 4h14M12 20V9M7 13.5l5-5 5 5",
  upload: "M12 15V4M7.5 8.5 12 4l4.5 4.5M4 15v5h16v-5",
  download: "M12 4v11M7.5 10.5 12 15l4.5-4.5M4 15v5h16v-5",
  warning: "M12 3.5 22 20.5H2ZM12 10v4.5M12 17.5v.1",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13ZM15.5 15.5 21 21",
  note: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18ZM12 11v5.5M12 7.5v.1",
  plus: "M12 5v14M5 12h14",
  aim: "M12 6a6 6 0 1 0 0 12 6 6 0 0 0 0-12ZM12 2v6M12 16v6M2 12h6M16 12h6",
  bin: "M4 7h16M9.5 7V4h5v3M6.5 7l1 13h9l1-13",
  door: "M3 21h18M6 21V3h12v18M14.5 12v1",
  unlocked: "M5 11h14v10H5ZM8 11V7.5a4 4 0 0 1 7.8-1.2",
  lock: "M5 11h14v10H5ZM8 11V7.5a4 4 0 0 1 8 0V11",
};

export const icon = (name) =>
  svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));

export const iconButton = (name, label, onclick) =>
  html("button", { type: "button", class: "square", "aria-label": label, title: label, onclick }, icon(name));
