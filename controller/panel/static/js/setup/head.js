// Teaches where each gripper's tip is on the head, and where the waste chute lies.

import { NONE } from "../format.js";
import { live } from "../live.js";
import { cellName } from "../trays/grid.js";
import { say } from "../language.js";
import { pointAsText } from "./parts.js";
import { act, chosenType, stationsOf } from "./state.js";
import { teachingList } from "./teaching.js";

export function offsetsStep() {
  const mark = {
    name: say("offsets.mark"),
    how: say("offsets.mark.how"),
    teaching: { teach: "mark", gripper: 1 },
    go: toTheMiddleOfATray,
    shown: ({ draft: { mark_mm } }) => [mark_mm ? pointAsText(mark_mm) : NONE, Boolean(mark_mm)],
  };
  const offsets = live.setup.grippers.slice(1).map(({ number }) => ({
    name: say("offsets.gripper", { number }),
    how: say("offsets.gripper.how", { number }),
    teaching: { teach: "offset", gripper: number },
    go: act("go_to_mark", { gripper: number }),
    shown: ({ grippers }) => [pointAsText(grippers[number - 1].offset_mm), grippers[number - 1].fresh],
  }));
  return teachingList("offsets", [mark, ...offsets], say("corners.go"), ["tips_coincide"]);
}

/** That is where every gripper is most likely to reach. */
function toTheMiddleOfATray() {
  const type = chosenType(live);
  const cell = cellName([type.rows, type.columns].map((count) => Math.floor(count / 2)));
  act("go_to", { tray_type: type.name, station: stationsOf(type)[0], cell, gripper: 1 })();
}

export function chuteStep() {
  const corners = ["minus", "plus"].map((corner) => ({
    name: say(`chute.${corner}`),
    how: say(`chute.${corner}.how`),
    teaching: { teach: "chute", corner },
    go: act("go_to_chute", { corner }),
    shown: ({ draft: { chute } }) => [pointAsText(chute.corners[corner].at_mm), chute.corners[corner].fresh],
  }));
  const codes = ["chute_too_narrow", "chute_out_of_reach", "chute_over_tray"];
  return teachingList("chute", corners, say("corners.go"), codes);
}
