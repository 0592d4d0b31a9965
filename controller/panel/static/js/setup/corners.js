// Teaches three corner cells on each station, one after another.

import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { live, update, view, watch } from "../live.js";
import { attempt } from "../toast.js";
import { phrase, say } from "../language.js";
import { jogPad } from "./jog.js";
import { bedMap, STATIONS } from "./map.js";
import { findings, obstacleNotice, instruction } from "./parts.js";
import { act, chosenType, homed, teach, whenFree } from "./state.js";

const CORNERS = ["a1_mm", "row_end_mm", "column_end_mm"];
const ORDER = STATIONS.flatMap((station) => CORNERS.map((corner) => [station, corner]));

const currentCorner = (rig) => ORDER[rig.corner ?? 0];
const cornerAt = (rig, [station, corner]) => chosenType(rig)[station].corners[corner];

const concernsType = ({ level, values }, rig) => level !== "note" && values.tray_type === chosenType(rig).name;

/** Between its first corner and its last, a station is part old and part new, and is bound to look wrong. */
const midway = (rig) => currentCorner(rig)[1] !== CORNERS[0] && !cornerAt(rig, currentCorner(rig)).fresh;

export const cornersAreSound = (rig) =>
  chosenType(rig).taught && !rig.setup.findings.some((each) => concernsType(each, rig));

export function cornersStep() {
  const goNear = () =>
    act("go_to", {
      tray_type: chosenType(live).name,
      station: currentCorner(live)[0],
      cell: cornerAt(live, currentCorner(live)).cell,
    })();
  const teachHere = attempt(async () => {
    const [station, corner] = currentCorner(live);
    await teach("corner", { tray_type: chosenType(live).name, station, corner });
    update({ corner: Math.min((live.corner ?? 0) + 1, ORDER.length - 1) });
  });
  const how = view(
    instruction(),
    (rig) => [currentCorner(rig)[0], cornerAt(rig, currentCorner(rig)).cell],
    ([station, cell]) => phrase(`corners.${station}`, { cell }),
  );
  const task = div(
    "card task",
    how,
    obstacleNotice(),
    findings((finding, rig) => !midway(rig) && concernsType(finding, rig)),
    bedMap(currentCorner),
    div(
      "corner-list",
      STATIONS.map((station) => [
        html("span", {}, say(`role.${station}`)),
        ORDER.map((each, n) => each[0] === station && chip(each, n)),
      ]),
    ),
    whenFree(
      homed,
      "buttons",
      button("", goNear, say("corners.go")),
      button("primary", teachHere, icon("aim"), say("setup.teach")),
    ),
  );
  return [task, jogPad()];
}

function chip(which, index) {
  const element = button("", () => update({ corner: index }));
  watch(
    element,
    (rig) => currentCorner(rig) === which,
    (chosen) => (element.ariaPressed = chosen),
  );
  return view(
    element,
    (rig) => cornerAt(rig, which),
    ({ cell, fresh }) => [cell, fresh && icon("check")],
  );
}
