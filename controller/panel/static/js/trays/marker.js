// The head's marker. It is a small picture of its own, which the browser can glide without repainting anything.

import { svg } from "../dom.js";
import { watch } from "../live.js";
import { drawn } from "./grid.js";

/** To lie over a picture with this view box. */
export function headMarker([left, top, width, height], radiusMm) {
  const cross = "M-1.5 0H-.55M1.5 0H.55M0-1.5V-.55M0 1.5V.55";
  const shape = (classes) => svg("g", { class: classes }, svg("circle", { r: 1 }), svg("path", { d: cross }));
  const head = svg(
    "svg",
    { class: "head", viewBox: "-2 -2 4 4", "aria-hidden": "true" },
    shape("marker-outline"),
    shape("crosshair"),
  );
  const onScreen = (mm) => `${mm} * min(100cqw / ${width}, 100cqh / ${height})`;
  head.style.width = head.style.height = `calc(${onScreen(4 * radiusMm)})`;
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
