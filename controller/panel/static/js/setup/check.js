// Proves what was taught: sends the head to any cell, or slowly round both trays.

import { openDialog } from "../dialog.js";
import { button, div, fill, html } from "../dom.js";
import { icon } from "../icons.js";
import { live } from "../live.js";
import { cellName } from "../trays/grid.js";
import { CellPicker } from "../trays/picker.js";
import { say } from "../language.js";
import { jogPad } from "./jog.js";
import { bedMap, gridOf } from "./map.js";
import { obstacleNotice, instruction } from "./parts.js";
import { act, chosenType, homed, stationsOf, whenFree } from "./state.js";

export function checkStep() {
  const visits = stationsOf(chosenType(live)).map((station) =>
    button("", () => openCellVisit(station, chosenType(live)), say(`check.${station}`)),
  );
  const rehearse = () => act("rehearse", { tray_type: chosenType(live).name })();
  const controls = [div("buttons", visits), button("primary", rehearse, icon("start"), say("check.rehearse"))];
  return [
    div(
      "card task",
      instruction(say("check.how"), live.setup.grippers.length > 1 && [" ", say("check.how.several")]),
      obstacleNotice(),
      bedMap(),
      whenFree(homed, "stack", controls),
    ),
    jogPad(),
  ];
}

export function openCellVisit(wanted, type) {
  const station = type[wanted] ? wanted : stationsOf(type)[0];
  const name = html("h3");
  const picker = new CellPicker(gridOf(type, station), [0, 0], (cell) => fill(name, cellName(cell)));
  const go = () => {
    close();
    act("go_to", { tray_type: type.name, station, cell: cellName(picker.cell) })();
  };
  picker.show(() => "empty");
  const side = div(
    "grading",
    name,
    html("p", {}, say("check.visit.meaning")),
    whenFree(homed, "stack", button("primary", go, say("check.go"))),
  );
  const close = openDialog("cells", say(`check.${station}`), picker.element, div("beside-picker", side));
}
