// The bed in the draft: the travel, where the chosen type of tray lies on each station, and the head.

import { div, svg } from "../dom.js";
import { view } from "../live.js";
import { label } from "../trays/drawing.js";
import { boxAround, drawn, Grid } from "../trays/grid.js";
import { headMarker } from "../trays/marker.js";
import { say } from "../language.js";
import { chosenType, stationsOf } from "./state.js";

const LETTERS_ACROSS = 15;

export function gridOf({ rows, columns, ...stations }, station) {
  const { a1_mm, row_end_mm, column_end_mm } = stations[station].corners;
  const step = (end, cells) => end.at_mm.map((to, axis) => (to - a1_mm.at_mm[axis]) / Math.max(cells - 1, 1));
  const [across, down] = [step(row_end_mm, columns), step(column_end_mm, rows)];
  // A strip has only one pitch, and its cells are taken to be square.
  const next_column_mm = columns > 1 ? across : [-down[1], down[0]];
  const next_row_mm = rows > 1 ? down : [across[1], -across[0]];
  const spansArea = next_column_mm[0] * next_row_mm[1] !== next_column_mm[1] * next_row_mm[0];
  return new Grid(rows, columns, spansArea ? { a1_mm: a1_mm.at_mm, next_column_mm, next_row_mm } : null);
}

/** `currentCorner` gives the [station, corner] to ring, if any. */
export const bedMap = (currentCorner = () => null) =>
  view(
    div("picture"),
    (rig) => [rig.bed, chosenType(rig), currentCorner(rig), rig.setup.draft.chute, tipsOf(rig)],
    ([{ x_mm, y_mm }, type, aimed, chute, tips]) => {
      const travel = [0, 1].map((end) => drawn([x_mm[end], y_mm[end]]));
      const [x, y, width, height] = boxAround(travel);
      const letterMm = Math.max(width, height) / LETTERS_ACROSS;
      const viewBox = boxAround(travel, letterMm / 2);
      const stations = stationsOf(type).map((name) =>
        station(name, type[name], aimed?.[0] === name && aimed[1], letterMm),
      );
      const picture = svg(
        "svg",
        { viewBox, class: "map" },
        svg("rect", { class: "travel", x, y, width, height }),
        chute && opening(chute),
        stations,
      );
      return [picture, headMarker(viewBox, letterMm * 0.55, tips)];
    },
  );

/** The lowered gripper's alone, since it is the one that teaches. */
function tipsOf({ setup: { grippers, lowered } }) {
  return grippers.filter(({ number }) => !lowered || number === lowered).map(({ offset_mm }) => offset_mm);
}

function opening({ corners }) {
  const [x, y, width, height] = boxAround(Object.values(corners).map(({ at_mm }) => drawn(at_mm)));
  return svg("rect", { class: "opening", x, y, width, height });
}

function station(name, { outline_mm, corners }, aimed, letterMm) {
  const outline = outline_mm.map(drawn);
  const middle = [0, 1].map((axis) => (outline[0][axis] + outline[2][axis]) / 2);
  const corner = ([key, { at_mm, cell, taught }]) => {
    const [cx, cy] = drawn(at_mm);
    const inward = [cx, cy].map((at, axis) => at + Math.sign(middle[axis] - at) * letterMm * [0.7, 1.3][axis]);
    return [
      svg("circle", { class: taught ? "taught" : "nominal", cx, cy, r: letterMm * 0.28 }),
      key === aimed && svg("circle", { class: "chosen", cx, cy, r: letterMm * 0.7 }),
      label(inward, letterMm * 0.9, cell),
    ];
  };
  return [
    svg("polygon", { points: outline.join(" ") }),
    label(middle, letterMm, say(`role.${name}`)),
    Object.entries(corners).map(corner),
  ];
}
