// The button that leads to the target's cells in doubt, or else to those that it ended with as unknown.

import { button, div } from "../dom.js";
import { icon } from "../icons.js";
import { view } from "../live.js";
import { wordsOf } from "../notices.js";
import { attempt } from "../toast.js";
import { openCells } from "../trays/cells.js";
import { swatch } from "../trays/drawing.js";
import { FollowedTray } from "../trays/followed.js";

export const CELL_STEPS = { settle: "doubt", look_at_unknown: "unknown" };

const pending = (rig) => rig.drawn_target?.latest && rig.next_steps.find(({ code }) => code in CELL_STEPS);

export const doubts = () =>
  view(
    div("doubts"),
    pending,
    (step) =>
      step &&
      button(
        step.code,
        attempt(async () => openCells(await FollowedTray.find(step.values.tray))),
        swatch(CELL_STEPS[step.code]),
        div("", wordsOf("step", step)),
        icon("right"),
      ),
  );
