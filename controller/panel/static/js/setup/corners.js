// Teaches three corner cells on each station, one after another.

import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { live, update, view } from "../live.js";
import { attempt } from "../toast.js";
import { phrase, say } from "../language.js";
import { jogPad } from "./jog.js";
import { bedMap } from "./map.js";
import { chosenIf, findings, obstacleNotice, instruction } from "./parts.js";
import { act, chosenType, homed, stationsOf, teach, whenFree } from "./state.js";

const CORNERS = ["a1_mm", "row_end_mm", "column_end_mm"];

const order = (rig) => stationsOf(chosenType(rig)).flatMap((station) => CORNERS.map((corner) => [station, corner]));
const currentIndex = (rig) => Math.min(rig.corner ?? 0, order(rig).length - 1);
const currentCorner = (rig) => order(rig)[currentIndex(rig)];
const cornerAt = (rig, [station, corner]) => chosenType(rig)[station]?.corners[corner] ?? {};

const concernsType = ({ level, values }, rig) => level !== "note" && values.tray_type === chosenType(rig).name;

/** Between its first corner and its last, a station is part old and part new, and is bound to look wrong. */
const midway = (rig) => currentCorner(rig)[1] !== CORNERS[0] && !cornerAt(rig, currentCorner(rig)).fresh;

export const cornersAreSound = (rig) =>
  chosenType(rig).taught && !rig.setup.findings.some((each) => concernsType(each, rig));

export function cornersStep() {
  const which = () => {
    const [station, corner] = currentCorner(live);
    return { tray_type: chosenType(live).name, station, corner };
  };
  const goNear = () => act("go_near", which())();
  const teachAt = async (typed) => {
    const taught = currentIndex(live);
    await teach({ teach: "corner", ...which(), ...typed });
    update({ corner: taught + 1 });
  };
  const how = view(
    instruction(),
    (rig) => [currentCorner(rig)[0], cornerAt(rig, currentCorner(rig)).cell],
    ([station, cell]) =>
      phrase(live.setup.grippers[0].has_lift ? `corners.${station}.lowered` : `corners.${station}`, { cell }),
  );
  const task = div(
    "card task",
    how,
    obstacleNotice(),
    findings((finding, rig) => !midway(rig) && concernsType(finding, rig)),
    bedMap(currentCorner),
    div(
      "corner-list",
      stationsOf(chosenType(live)).map((station) => [
        html("span", {}, say(`role.${station}`)),
        order(live).map((each, n) => each[0] === station && chip(each, n)),
      ]),
    ),
    whenFree(
      homed,
      "buttons",
      button("", goNear, say("corners.go")),
      button("primary", attempt(teachAt), icon("aim"), say("setup.teach")),
    ),
  );
  return [task, jogPad(teachAt)];
}

function chip(which, index) {
  return view(
    chosenIf(
      (rig) => currentIndex(rig) === index,
      button("", () => update({ corner: index })),
    ),
    (rig) => cornerAt(rig, which),
    ({ cell, fresh }) => [cell, fresh && icon("check")],
  );
}
