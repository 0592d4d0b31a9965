// One tray before and after, with where each of its seedlings came from or went.

import { ask, path } from "../api.js";
import { closeDialogs, openDialog } from "../dialog.js";
import { button, disabledIf, div, fill, html, svg } from "../dom.js";
import { clock, moment } from "../format.js";
import { icon, iconButton } from "../icons.js";
import { phrase, say } from "../language.js";
import { live } from "../live.js";
import { attempt } from "../toast.js";
import { chosen, gradeAt, markAt, wholeTray } from "../trays/drawing.js";
import { drawable } from "../trays/followed.js";
import { boxAround, cellName, cellNamed, Grid } from "../trays/grid.js";
import { openTray } from "../trays/sheet.js";
import { joined, stateOf, titleOf } from "../trays/words.js";

/** Without a visit, the latest. */
export async function openDetails(id, visit) {
  const tray = drawable(await ask("GET", path`history/trays/${id}`, { query: { visit } }));
  const grid = Grid.of(tray);
  const [, , width, height] = boxAround(grid.outline);
  const several = live.grippers.length > 1 || [...tray.transfers, ...tray.pulls].some(({ gripper }) => gripper > 1);
  const events = [
    ...tray.pulls.map(pull),
    ...tray.transfers.map((each) => transfer(each, tray.role)),
    ...tray.corrections.map(correction),
  ].sort((one, other) => Date.parse(one.at) - Date.parse(other.at));
  const lines = events.map(({ at, cell, words, gripper, trip }) => {
    const carrier = several && trip != null && html("p", { class: "small" }, say("details.carrier", { gripper, trip }));
    return button("line", () => point(cell), html("b", {}, cell), div("", words, carrier), html("time", {}, clock(at)));
  });
  const pictures = [
    picture(grid, "details.before", (cell) => gradeAt(tray.before, cell), point),
    picture(grid, "details.after", (cell) => markAt(tray, cell), point),
  ];

  function point(name) {
    for (const each of pictures) fill(each.querySelector(".pointer"), chosen(grid, cellNamed(name)));
    for (const [n, line] of lines.entries()) line.ariaPressed = events[n].cell === name;
    lines[events.findIndex(({ cell }) => cell === name)]?.scrollIntoView({ block: "nearest" });
  }

  const list = div("list", lines.length ? lines : html("p", { class: "nothing" }, say("history.nothing")));
  closeDialogs();
  openDialog(
    "details",
    titleOf(tray),
    div(width > height ? "pictures wide" : "pictures", pictures),
    div("events", summary(tray, several), list, footer(tray)),
  );
}

export const workOn = (tray) =>
  joined(say(`details.${tray.role}.moved`, tray), tray.pulled > 0 && say("details.pulled", tray));

const summary = (tray, several) =>
  div(
    "",
    html("h3", {}, joined(workOn(tray), several && tray.trips > 0 && say("head.trips", { n: tray.trips }))),
    html(
      "p",
      { class: "small" },
      joined(
        stateOf(tray),
        tray.finished_at && moment(tray.finished_at),
        tray.unknown.length > 0 && say("history.unknown", { n: tray.unknown.length }),
      ),
    ),
  );

/** The other visits, and for the latest the way to correct it or bring it back. */
function footer({ id, visit, visits }) {
  const step = (side, name, other) => {
    const turn = attempt(() => openDetails(id, other));
    return disabledIf(!other, iconButton(side, say(name), turn));
  };
  const open = attempt(async () => {
    closeDialogs();
    await openTray(id);
  });
  const index = visits.indexOf(visit);
  return div(
    "visits",
    visits.length > 1 && [
      step("left", "details.earlier", visits[index - 1]),
      html("span", {}, say("tray.visit", { visit })),
      step("right", "details.later", visits[index + 1]),
    ],
    visit === visits.at(-1) && button("acts change", open, say("details.change"), icon("right")),
  );
}

export function openSearch() {
  const input = html("input", { type: "text", required: true });
  const find = attempt(() => openDetails(input.value));
  const onsubmit = (event) => {
    event.preventDefault();
    find();
  };
  const form = html(
    "form",
    { onsubmit },
    html("label", {}, say("history.find.label"), input),
    html("button", { class: "primary" }, say("history.find")),
  );
  openDialog("narrow", say("history.find"), form);
  input.focus(); // a barcode scanner types the id and presses Enter
}

function picture(grid, title, markOf, point) {
  const { drawing, element } = wholeTray(grid, (cell) => point(cellName(cell)));
  drawing.show(markOf);
  element.append(svg("g", { class: "pointer" }));
  return html("figure", {}, html("h3", {}, say(title)), div("frame", element));
}

const unless = (usual, stage) => stage !== usual && html("span", { class: "badge" }, say(`stage.${stage}`));

function transfer(record, role) {
  const { supply, pick, target, place, stage } = record;
  const other =
    role === "target"
      ? phrase("details.from", { tray: supply, cell: pick })
      : phrase("details.to", { tray: target, cell: place });
  return { ...record, cell: role === "target" ? place : pick, words: [other, unless("placed", stage)] };
}

const pull = (record) => ({ ...record, words: [say("details.pull"), unless("discarded", record.stage)] });

const correction = ({ at, cell, was, grade }) => ({
  at,
  cell,
  words: say("details.corrected", { was: say(`grade.${was}`), grade: say(`grade.${grade}`) }),
});
