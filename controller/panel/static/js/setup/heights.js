// Teaches the four heights and the park position.

import { button, div, html } from "../dom.js";
import { mm } from "../format.js";
import { icon } from "../icons.js";
import { live, update, view, watch } from "../live.js";
import { attempt } from "../toast.js";
import { say } from "../language.js";
import { openCellVisit } from "./check.js";
import { jogPad } from "./jog.js";
import { findings, hindrance, lead } from "./parts.js";
import { homed, teach, whenFree } from "./state.js";

const LESSONS = ["pick_mm", "clear_loaded_mm", "place_mm", "clear_empty_mm", "park"];

const current = (rig) => rig.lesson ?? LESSONS[0];

export function heightsStep() {
  const learn = attempt(async () => {
    const lesson = current(live);
    await (lesson === "park" ? teach("park") : teach("height", { height: lesson }));
    update({ lesson: LESSONS[LESSONS.indexOf(lesson) + 1] ?? lesson });
  });
  const visit = () => openCellVisit(["pick_mm", "clear_loaded_mm"].includes(current(live)) ? "supply" : "target");
  const task = div(
    "card task",
    view(lead(), current, (lesson) => say(`height.${lesson}.how`)),
    hindrance(),
    findings(({ code }) => code === "heights_out_of_order"),
    div("lessons", LESSONS.map(line)),
    whenFree(
      homed,
      "buttons",
      button("", visit, say("check.visit")),
      button("primary", learn, icon("aim"), say("setup.teach")),
    ),
  );
  return [task, jogPad()];
}

function line(lesson) {
  const element = button("", () => update({ lesson }));
  watch(
    element,
    (rig) => current(rig) === lesson,
    (chosen) => (element.ariaPressed = chosen),
  );
  return view(
    element,
    ({ setup: { draft } }) => draft.heights[lesson] ?? draft.park,
    ({ z_mm, at_mm, fresh }) => [
      html("span", {}, say(`height.${lesson}`)),
      fresh && icon("check"),
      html("b", {}, at_mm ? at_mm.map((value) => mm(value, 0)).join(", ") : mm(z_mm)),
    ],
  );
}
