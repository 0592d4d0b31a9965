// The names of the stations and of the chute, on the drawing. Each stands above or below its own, away from the other.

import { svg } from "../dom.js";
import { say } from "../language.js";
import { view } from "../live.js";
import { label } from "../trays/drawing.js";
import { boxAround, drawn } from "../trays/grid.js";
import { isAsked } from "./stations.js";

const HEIGHT = 2; // in letters
const SIZE = 1.35;

/** For each station's points, the middle of its label, and the points that the drawing must then include. */
export function placeLabels(stations, letterMm) {
  const boxes = Object.entries(stations).map(([role, points]) => [role, boxAround(points)]);
  return boxes.map(([role, box], n) => {
    const [left, top, width, height] = box;
    const side = boxes.length > 1 && isAbove(box, boxes[1 - n][1]) ? -1 : 1;
    const [x, y] = [left + width / 2, top + height / 2 + side * (height / 2 + letterMm * (HEIGHT / 2 + 0.4))];
    return { role, at: [x, y], width, edge: [x, y + (side * letterMm * HEIGHT) / 2] };
  });
}

function isAbove([left, top, width, height], [otherLeft, otherTop, otherWidth, otherHeight]) {
  const shared = Math.min(left + width, otherLeft + otherWidth) - Math.max(left, otherLeft);
  return shared > Math.min(width, otherWidth) / 4 && top + height / 2 < otherTop + otherHeight / 2;
}

export const stationLabel = ({ role, at: [x, y], width: trayMm }, letterMm) =>
  view(
    svg("g", { class: "station-label", "data-label": role }),
    (rig) => isAsked(rig, role),
    (asked) => {
      const [width, height] = [Math.max(trayMm * 0.8, letterMm * 14.5), letterMm * HEIGHT];
      return [
        asked && svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: height / 2 }),
        label([x, y], letterMm * SIZE, say(asked ? `bed.put_${role}` : `role.${role}`)),
      ];
    },
  );

export function chuteCorners({ centre_mm, size_mm }) {
  return [-0.5, 0.5].map((half) => drawn(centre_mm.map((mm, axis) => mm + half * size_mm[axis])));
}

export function chute(waste, letterMm) {
  const [x, y, width, height] = boxAround(chuteCorners(waste));
  return svg("rect", { class: "chute", x, y, width, height, rx: letterMm / 2 }, svg("title", {}, say("grade.chute")));
}
