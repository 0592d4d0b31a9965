// One tray before and after, with where each of its seedlings came from or went.

import { ask, path } from "../api.js";
import { openDialog } from "../dialog.js";
import { button, div, fill, html, svg } from "../dom.js";
import { clock, moment } from "../format.js";
import { attempt } from "../toast.js";
import { chosen, gradeAt, markAt, touched, TrayDrawing } from "../trays/drawing.js";
import { boxAround, cellName, cellNamed, Grid } from "../trays/grid.js";
import { fitted, phrase, say } from "../language.js";

export async function openDetails(id) {
  const details = await ask("GET", path`history/trays/${id}`);
  const grid = new Grid(details.before.length, details.before[0].length);
  const now = { ...details, grades: details.after, as_graded: details.before };
  const events = [...details.transfers.map((each) => transfer(each, details.role)), ...details.corrections.map(correction)];
  events.sort((one, other) => Date.parse(one.at) - Date.parse(other.at));
  const lines = events.map(({ at, cell, words }) =>
    button("line", () => point(cell), html("b", {}, cell), div("", words), html("time", {}, clock(at))),
  );
  const pictures = [
    picture(grid, "details.before", (cell) => gradeAt(details.before, cell), point),
    picture(grid, "details.after", (cell) => markAt(now, cell), point),
  ];

  function point(name) {
    for (const each of pictures) fill(each.querySelector(".pointer"), chosen(grid, cellNamed(name)));
    for (const [n, line] of lines.entries()) line.ariaPressed = events[n].cell === name;
    lines[events.findIndex(({ cell }) => cell === name)]?.scrollIntoView({ block: "nearest" });
  }

  const summary = [say(`details.${details.role}.moved`, details), details.finished_at && moment(details.finished_at)].filter(
    Boolean,
  );
  const list = div("list", lines.length ? lines : html("p", { class: "nothing" }, say("history.nothing")));
  const title = [say(`role.${details.role}`), " ", fitted(id)];
  openDialog("details", title, pictures, div("events", html("h3", {}, summary.join(" · ")), list));
}

export function openSearch() {
  const input = html("input", { type: "text", required: true });
  const find = attempt(async () => {
    await openDetails(input.value);
    close();
  });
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
  const close = openDialog("narrow", say("history.find"), form);
  input.focus(); // a barcode scanner types the id and presses Enter
}

function picture(grid, title, markOf, point) {
  const letterMm = Math.max(grid.rows / 26, grid.columns / 13) * grid.pitch;
  const onclick = (event) => point(cellName(grid.nearest(touched(drawing, event))));
  const drawing = svg("svg", { viewBox: boxAround(grid.outline, letterMm * 1.7), onclick });
  fill(drawing, new TrayDrawing(grid, { letterMm }).show(markOf).element, svg("g", { class: "pointer" }));
  return html("figure", {}, html("h3", {}, say(title)), div("frame", drawing));
}

function transfer({ at, supply, pick, target, place, stage }, role) {
  const other =
    role === "target"
      ? phrase("details.from", { tray: supply, cell: pick })
      : phrase("details.to", { tray: target, cell: place });
  const stageBadge = stage !== "placed" && html("span", { class: "badge" }, say(`stage.${stage}`));
  return { at, cell: role === "target" ? place : pick, words: [other, stageBadge] };
}

const correction = ({ at, cell, was, grade }) => ({
  at,
  cell,
  words: say("details.corrected", { was: say(`grade.${was}`), grade: say(`grade.${grade}`) }),
});
