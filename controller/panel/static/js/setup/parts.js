// What the pages of set-up have in common.

import { div, html } from "../dom.js";
import { mm } from "../format.js";
import { icon } from "../icons.js";
import { view, watch } from "../live.js";
import { findingOf } from "../notices.js";
import { say } from "../language.js";

const STYLES = {
  error: ["bad", "warning"],
  warning: ["doubtful", "warning"],
  prompt: ["doubtful prompt", "abort"],
  note: ["", "note"],
  fine: ["fine", "check"],
};

export const instruction = (...words) => html("p", { class: "instruction" }, words);

export const pointAsText = (point, digits = 1) => point.map((value) => mm(value, digits)).join(", ");

/** Marks a button as the chosen one of its group whenever that is so. */
export const chosenIf = (isChosen, element) => watch(element, isChosen, (chosen) => (element.ariaPressed = chosen));

export function outcomeLine(level, ...words) {
  const [classes, sign] = STYLES[level];
  return div(`outcome ${classes}`, icon(sign), div("", words));
}

/** The plausibility check's findings, those of them that `matters` picks. */
export const findings = (matters) =>
  view(
    div("findings"),
    (rig) => rig.setup.findings.filter((each) => matters(each, rig)),
    (found) => found.map((each) => outcomeLine(each.level, findingOf(each))),
  );

/** Why the controls beside it do not work, unless that is only for the moment of a move. */
export const obstacleNotice = (needsHoming = true) =>
  view(
    div("findings"),
    ({ setup }) => [setup.obstacle?.code !== "busy" && setup.obstacle, !setup.board.homed],
    ([obstacle, lost]) =>
      obstacle
        ? outcomeLine("warning", findingOf(obstacle))
        : needsHoming && lost && outcomeLine("warning", say("setup.not_homed")),
  );
