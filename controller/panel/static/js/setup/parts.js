// What the pages of set-up have in common.

import { div, html } from "../dom.js";
import { icon } from "../icons.js";
import { view } from "../live.js";
import { findingOf } from "../notices.js";
import { say } from "../language.js";

const LOOKS = {
  error: ["bad", "warning"],
  warning: ["doubtful", "warning"],
  note: ["", "note"],
  fine: ["fine", "check"],
};

export const lead = (...words) => html("p", { class: "lead" }, words);

export function remark(level, ...words) {
  const [classes, sign] = LOOKS[level];
  return div(`outcome ${classes}`, icon(sign), div("", words));
}

/** The plausibility check's findings, those of them that `matters` picks. */
export const findings = (matters) =>
  view(
    div("findings"),
    (rig) => rig.setup.findings.filter((each) => matters(each, rig)),
    (found) => found.map((each) => remark(each.level, findingOf(each))),
  );

/** Why the controls beside it do not work, unless that is only for the moment of a move. */
export const hindrance = (needsHoming = true) =>
  view(
    div("findings"),
    ({ setup }) => [setup.obstacle?.code !== "busy" && setup.obstacle, !setup.board.homed],
    ([obstacle, lost]) =>
      obstacle
        ? remark("warning", findingOf(obstacle))
        : needsHoming && lost && remark("warning", say("setup.not_homed")),
  );
