// The head's marker. It is a small picture of its own, which the browser can glide without repainting anything.

import { svg } from "../dom.js";
import { watch } from "../live.js";
import { label } from "./drawing.js";
import { drawn } from "./grid.js";

export const loadOf = ({ holds, in_use }) => holds ?? (in_use ? "nothing" : "out_of_use");

/** To lie over a picture with this view box. With the offsets of several tips, each is drawn with what it holds. */
export function headMarker([left, top, width, height], radiusMm, tipsMm = [[0, 0]]) {
  const tips = tipsMm.map((tip) => drawn(tip).map((mm) => mm / radiusMm));
  const reach = 2 + Math.max(...tips.flat().map(Math.abs));
  const head = svg(
    "svg",
    { class: "head", viewBox: [-reach, -reach, 2 * reach, 2 * reach], "aria-hidden": "true" },
    tips.length > 1 ? grippers(tips) : crosshair(tips[0]),
  );
  const onScreen = (mm) => `${mm} * min(100cqw / ${width}, 100cqh / ${height})`;
  head.style.width = head.style.height = `calc(${onScreen(2 * reach * radiusMm)})`;
  return watch(
    head,
    (rig) => [rig.position_mm, rig.bed.clear_mm],
    ([position, clearMm]) => {
      head.style.display = position ? "" : "none";
      if (!position) return;
      const [x, y] = drawn(position);
      const fromMiddle = [x - left - width / 2, y - top - height / 2];
      head.style.translate = fromMiddle.map((mm) => `calc(${onScreen(mm)})`).join(" ");
      head.classList.toggle("down", position[2] < clearMm);
    },
  );
}

function crosshair(tip) {
  const cross = "M-1.5 0H-.55M1.5 0H.55M0-1.5V-.55M0 1.5V.55";
  const shape = (classes) =>
    svg("g", { class: classes, transform: `translate(${tip})` }, svg("circle", { r: 1 }), svg("path", { d: cross }));
  return [shape("marker-outline"), shape("crosshair")];
}

function grippers(tips) {
  const gaps = tips.flatMap(([x, y], n) => tips.slice(n + 1).map((other) => Math.hypot(x - other[0], y - other[1])));
  const r = Math.max(0.6, Math.min(1.1, Math.min(...gaps) * 0.48));
  const gripper = ([cx, cy], n) => {
    const element = svg("g", { class: "tip" }, svg("circle", { cx, cy, r }), label([cx, cy], r * 1.35, n + 1));
    return watch(
      element,
      (rig) => [loadOf(rig.grippers[n]), rig.grippers[n].lowered],
      ([load, lowered]) => Object.assign(element.dataset, { load, lowered }),
    );
  };
  return [svg("polyline", { class: "beam", points: tips.join(" ") }), tips.map(gripper)];
}
