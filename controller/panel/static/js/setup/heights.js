// Teaches the four heights and the park position.

import { mm } from "../format.js";
import { live } from "../live.js";
import { say } from "../language.js";
import { openCellVisit } from "./check.js";
import { pointAsText } from "./parts.js";
import { chosenType, stationsOf } from "./state.js";
import { teachingList } from "./teaching.js";

const HEIGHTS = { pick_mm: "supply", clear_loaded_mm: "supply", place_mm: "target", clear_empty_mm: "target" };

export function heightsStep() {
  const place = (key, station, teaching, shown) => ({
    name: say(`height.${key}`),
    how: say(`height.${key}.how`),
    go: () => openCellVisit(station, typeOn(station)),
    teaching,
    shown,
  });
  const heights = Object.entries(HEIGHTS).map(([height, station]) =>
    place(height, station, { teach: "height", height }, ({ draft: { heights } }) => [
      mm(heights[height].z_mm),
      heights[height].fresh,
    ]),
  );
  const park = place("park", "target", { teach: "park" }, ({ draft }) => [
    pointAsText(draft.park.at_mm, 0),
    draft.park.fresh,
  ]);
  return teachingList("heights", [...heights, park], say("check.visit"), ["heights_out_of_order", "stroke_too_short"]);
}

/** The heights serve every type, so another will do where the chosen one never lies. A taught one is the best. */
function typeOn(station) {
  const types = live.setup.draft.tray_types;
  const preferred = [chosenType(live), ...types.filter(({ taught }) => taught), ...types];
  return preferred.find((type) => stationsOf(type).includes(station)) ?? preferred[0];
}
