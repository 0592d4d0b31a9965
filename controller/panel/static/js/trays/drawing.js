// Draws one tray as it lies. The pots turn with the tray, while marks and names stay upright.

import { html, svg } from "../dom.js";
import { say } from "../language.js";
import { boxAround, cellName, rowName } from "./grid.js";

const SYMBOLS = { take_out: "weak" };
const GRADES = { g: "good", w: "weak", e: "empty", u: "unknown" };

export const gradeAt = (rows, [row, column]) => GRADES[rows[row][column][0]];

/** What to draw in a cell: its grade, or else that it has been filled since grading, or that it is in doubt. */
export function markAt(tray, cell) {
  const grade = gradeAt(tray.grades, cell);
  if (grade === "unknown" && tray.in_doubt.includes(cellName(cell))) return "doubt";
  return tray.role === "target" && grade === "good" && gradeAt(tray.as_graded, cell) !== "good" ? "planted" : grade;
}

export class TrayDrawing {
  /** With `letterMm`, names of that height run along the edges. With `roomForNames`, marks leave room below them. */
  constructor(grid, { letterMm, roomForNames } = {}) {
    this.cells = grid.cells.map((cell) => ({ cell, pot: pot(cell), mark: mark(grid, cell, roomForNames) }));
    const body = { class: "body", x: -0.56, y: -0.56, width: grid.columns + 0.12, height: grid.rows + 0.12, rx: 0.22 };
    this.element = svg(
      "g",
      { class: "tray" },
      svg(
        "g",
        { transform: grid.transform },
        svg("rect", body),
        this.cells.map((each) => each.pot),
      ),
      this.cells.map((each) => each.mark),
      letterMm && edgeNames(grid, letterMm),
    );
  }

  /** Touches only the cells that differ, so a tray of 512 costs no more to update than one of 50. */
  show(markOf) {
    for (const { cell, pot, mark } of this.cells) {
      const name = markOf(cell);
      if (pot.dataset.mark === name) continue;
      pot.dataset.mark = mark.dataset.mark = name;
      mark.setAttribute("href", `#${SYMBOLS[name] ?? name}`);
    }
    return this;
  }
}

/** A picture of one tray alone, with its names. `onTouch` is given the cell nearest to a touch. */
export function wholeTray(grid, onTouch) {
  const letterMm = Math.max(...boxAround(grid.outline).slice(2)) / 27;
  const drawing = new TrayDrawing(grid, { letterMm });
  const onclick = (event) => onTouch(grid.nearest(touched(element, event)));
  const element = svg("svg", { viewBox: boxAround(extentOf(grid, letterMm), letterMm / 3), onclick }, drawing.element);
  return { drawing, element };
}

/** The corners of a tray together with the names along its edges. */
export function extentOf(grid, letterMm) {
  const [top, left] = [grid.down, grid.across].map((step) => -0.56 - (letterMm * 1.45) / Math.hypot(...step));
  const [bottom, right] = [grid.rows - 0.44, grid.columns - 0.44];
  return [top, bottom].flatMap((row) => [left, right].map((column) => grid.centre([row, column])));
}

export function ring(grid, cell, classes, leastMm = 0) {
  const [cx, cy] = grid.centre(cell);
  return svg("circle", { class: classes, cx, cy, r: Math.max(grid.pitch * 0.66, leastMm) });
}

export const chosen = (grid, [row, column]) =>
  svg("rect", {
    class: "chosen",
    transform: grid.transform,
    x: column - 0.5,
    y: row - 0.5,
    width: 1,
    height: 1,
    rx: 0.2,
  });

export const swatch = (name) =>
  svg(
    "svg",
    { class: "swatch", viewBox: "0 0 1 1", "aria-hidden": "true" },
    svg("rect", { "data-mark": name, x: 0.03, y: 0.03, width: 0.94, height: 0.94, rx: 0.18 }),
    svg("use", { "data-mark": name, href: `#${SYMBOLS[name] ?? name}`, width: 1, height: 1 }),
  );

export const legend = (marks) =>
  html(
    "ul",
    { class: "legend" },
    marks.map((name) => html("li", {}, swatch(name), say(`grade.${name}`))),
  );

/** Where a touch fell, in the drawing's own units. */
export function touched(picture, event) {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
  return [x, y];
}

export const label = ([x, y], size, text, classes = "name") =>
  svg("text", { class: classes, x, y, "font-size": size }, text);

const pot = ([row, column]) =>
  svg("rect", {
    "data-cell": cellName([row, column]),
    x: column - 0.45,
    y: row - 0.45,
    width: 0.9,
    height: 0.9,
    rx: 0.17,
  });

function mark(grid, cell, raised) {
  const [[x, y], size] = [grid.centre(cell), grid.pitch * (raised ? 0.72 : 0.94)];
  return svg("use", { x: x - size / 2, y: y - size * (raised ? 0.65 : 0.5), width: size, height: size });
}

function edgeNames(grid, letterMm) {
  const [rowMm, columnMm] = [grid.down, grid.across].map((step) => Math.hypot(...step));
  const spaced = (size, pitchMm) =>
    [...Array(size).keys()].filter((n) => n % Math.ceil((letterMm * 1.35) / pitchMm) === 0);
  const outside = (pitchMm) => -0.56 - (letterMm * 0.85) / pitchMm;
  return [
    spaced(grid.rows, rowMm).map((row) => label(grid.centre([row, outside(columnMm)]), letterMm, rowName(row))),
    spaced(grid.columns, columnMm).map((column) => label(grid.centre([outside(rowMm), column]), letterMm, column + 1)),
  ];
}
