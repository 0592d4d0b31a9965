// Teaches the four heights and the park position.

import { button, div, html } from "../dom.js";
import { mm } from "../format.js";
import { icon } from "../icons.js";
import { live, update, view, watch } from "../live.js";
import { attempt } from "../toast.js";
import { say } from "../language.js";
import { openCellVisit } from "./check.js";
import { jogPad } from "./jog.js";
import { findings, obstacleNotice, instruction } from "./parts.js";
import { homed, teach, whenFree } from "./state.js";

const HEIGHTS = ["pick_mm", "clear_loaded_mm", "place_mm", "clear_empty_mm", "park"];

const current = (rig) => rig.heightKey ?? HEIGHTS[0];

export function heightsStep() {
  const teachHere = attempt(async () => {
    const heightKey = current(live);
    await (heightKey === "park" ? teach("park") : teach("height", { height: heightKey }));
    update({ heightKey: HEIGHTS[HEIGHTS.indexOf(heightKey) + 1] ?? heightKey });
  });
  const visit = () => openCellVisit(["pick_mm", "clear_loaded_mm"].includes(current(live)) ? "supply" : "target");
  const task = div(
    "card task",
    view(instruction(), current, (heightKey) => say(`height.${heightKey}.how`)),
    obstacleNotice(),
    findings(({ code }) => code === "heights_out_of_order"),
    div("height-list", HEIGHTS.map(line)),
    whenFree(
      homed,
      "buttons",
      button("", visit, say("check.visit")),
      button("primary", teachHere, icon("aim"), say("setup.teach")),
    ),
  );
  return [task, jogPad()];
}

function line(heightKey) {
  const element = button("", () => update({ heightKey }));
  watch(
    element,
    (rig) => current(rig) === heightKey,
    (chosen) => (element.ariaPressed = chosen),
  );
  return view(
    element,
    ({ setup: { draft } }) => draft.heights[heightKey] ?? draft.park,
    ({ z_mm, at_mm, fresh }) => [
      html("span", {}, say(`height.${heightKey}`)),
      fresh && icon("check"),
      html("b", {}, at_mm ? at_mm.map((value) => mm(value, 0)).join(", ") : mm(z_mm)),
    ],
  );
}
