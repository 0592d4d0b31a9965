// Chooses one cell with a gloved finger: roughly on the whole tray, then exactly on an enlarged part or with arrows.

import { div, fill, svg } from "../dom.js";
import { iconButton } from "../icons.js";
import { say } from "../language.js";
import { chosen, label, touched, TrayDrawing } from "./drawing.js";
import { boxAround, cellName } from "./grid.js";

const CELLS_ACROSS = 5.4;
const CELLS_NAMED = 10; // as far as the enlarged part can reach, in a frame that is not square
const DIRECTIONS = { left: [-1, 0], up: [0, -1], down: [0, 1], right: [1, 0] };

export class CellPicker {
  constructor(grid, cell, onChoose) {
    Object.assign(this, { grid, onChoose, bounds: boxAround(grid.outline, grid.pitch / 5) });
    this.drawings = [new TrayDrawing(grid), new TrayDrawing(grid, { roomForNames: true })];
    this.whole = this.picture("whole", this.drawings[0]);
    this.enlarged = this.picture("enlarged", this.drawings[1]);
    this.whole.setAttribute("viewBox", this.bounds);
    const arrows = Object.entries(DIRECTIONS).map(([name, direction]) =>
      iconButton(name, say(`direction.${name}`), () => this.choose(grid.beside(this.cell, direction))),
    );
    this.element = div("picker", div("frame", this.whole), div("frame", this.enlarged), div("arrows", arrows));
    this.choose(cell);
  }

  show(markOf) {
    for (const drawing of this.drawings) drawing.show(markOf);
  }

  choose(cell) {
    const { grid } = this;
    const [x, y, width, height] = this.windowOn(cell);
    const near = grid.cells.filter((other) => other.every((index, axis) => Math.abs(index - cell[axis]) < CELLS_NAMED));
    this.cell = cell;
    this.enlarged.setAttribute("viewBox", [x, y, width, height]);
    fill(this.whole.lastChild, svg("rect", { class: "window", x, y, width, height }), chosen(grid, cell));
    fill(
      this.enlarged.lastChild,
      chosen(grid, cell),
      near.map((other) => this.nameOn(other)),
    );
    this.onChoose(cell);
  }

  /** The part to enlarge: around the cell, but no further off the tray than it must be. */
  windowOn(cell) {
    const side = this.grid.pitch * CELLS_ACROSS;
    const corner = this.grid.centre(cell).map((middle, axis) => {
      const [start, spare] = [this.bounds[axis], this.bounds[axis + 2] - side];
      return start + (spare < 0 ? spare / 2 : Math.max(0, Math.min(spare, middle - side / 2 - start)));
    });
    return [...corner, side, side];
  }

  picture(classes, drawing) {
    const onclick = (event) => this.choose(this.grid.nearest(touched(element, event)));
    const element = svg("svg", { class: classes, onclick }, drawing.element, svg("g"));
    return element;
  }

  nameOn(cell) {
    const [[x, y], { pitch }] = [this.grid.centre(cell), this.grid];
    return label([x, y + pitch * 0.29], pitch * 0.22, cellName(cell), "cell-name");
  }
}
