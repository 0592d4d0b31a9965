// Both trays as they lie on the bed, with the chute, the planned path and the head.

import { div, fill, html, svg } from "../dom.js";
import { say } from "../language.js";
import { live, view, watch } from "../live.js";
import { attempt } from "../toast.js";
import { openCells } from "../trays/cells.js";
import { extentOf, legend, markAt, ring, TrayDrawing, touched } from "../trays/drawing.js";
import { FollowedTray } from "../trays/followed.js";
import { boxAround, cellNamed, drawn, Grid } from "../trays/grid.js";
import { headMarker } from "../trays/marker.js";
import { openTray } from "../trays/sheet.js";
import { chute, chuteCorners, placeLabels, stationLabel } from "./labels.js";
import { path } from "./path.js";
import { caption, isAsked, ROLES, trayAt } from "./stations.js";

const LETTERS_ACROSS = 38;
const MARKS = ["good", "planted", "empty", "weak", "unknown"];

export function bed() {
  const shapes = {}; // a station keeps its last, so that the drawing stands still while a line changes trays
  const laidOut = (rig) => {
    for (const role of ROLES) {
      const tray = trayAt(rig, role) ?? (!shapes[role] && rig[`drawn_${role}`]);
      if (tray) shapes[role] = shapeOf(tray);
    }
    return [rig.bed, shapes];
  };
  return html(
    "section",
    { class: "card bed" },
    view(
      div("captions"),
      (rig) => readingOrder(laidOut(rig)[1]),
      (roles) => roles.map(caption),
    ),
    view(div("picture"), laidOut, picture),
    view(
      div(""),
      (rig) => Boolean(rig.bed.chute),
      (hasChute) => legend(hasChute ? [...MARKS, "chute"] : MARKS),
    ),
  );
}

const shapeOf = (tray) => tray.placement && [tray.grades.length, tray.grades[0].length, tray.placement];

/** Left to right, or else top to bottom. */
function readingOrder(shapes) {
  if (!ROLES.every((role) => shapes[role])) return ROLES;
  const [supply, target] = ROLES.map((role) => {
    const grid = new Grid(...shapes[role]);
    const [x, y] = grid.centre([(grid.rows - 1) / 2, (grid.columns - 1) / 2]);
    return x + y;
  });
  return supply > target ? [...ROLES].reverse() : ROLES;
}

function picture([bed, shapes]) {
  const placed = ROLES.filter((role) => shapes[role]);
  if (!placed.length) return html("p", { class: "nothing" }, say("bed.empty"));
  const byRole = (make) => Object.fromEntries(placed.map((role) => [role, make(role)]));
  const grids = byRole((role) => new Grid(...shapes[role]));
  const travel = placed.length < 2 ? [0, 1].map((end) => drawn([bed.x_mm[end], bed.y_mm[end]])) : [];
  const fixed = [drawn(bed.park_mm), ...travel, ...(bed.chute ? chuteCorners(bed.chute) : [])];
  const outlines = placed.flatMap((role) => grids[role].outline);
  const letterMm = Math.max(...boxAround([...outlines, ...fixed]).slice(2)) / LETTERS_ACROSS;
  const extents = byRole((role) => extentOf(grids[role], letterMm));
  const labels = placeLabels(extents, letterMm);
  const shown = [...Object.values(extents).flat(), ...fixed, ...labels.map(({ edge }) => edge)];
  const viewBox = boxAround(shown, letterMm * 0.6);

  const onclick = (event) => attempt(() => openTouched(grids, touched(trays, event)))();
  const trays = svg("svg", { viewBox, onclick, role: "img", "aria-label": say("bed.picture") });
  fill(
    trays,
    bed.chute && chute(bed.chute, letterMm),
    placed.map((role) => tray(role, grids[role], letterMm)),
    labels.map((each) => stationLabel(each, letterMm)),
  );
  const ringMm = (work) => (grids[work === "pick" || work === "return" ? "supply" : "target"]?.pitch ?? letterMm) * 0.6;
  const plan = svg("svg", { class: "layer", viewBox }, path(bed, ringMm), doubtRings(grids.target, letterMm));
  return [trays, plan, headMarker(viewBox, letterMm * 0.95, bed.tips_mm)];
}

function tray(role, grid, letterMm) {
  const drawing = new TrayDrawing(grid, { letterMm });
  drawing.element.dataset.role = role;
  const toClear = (rig) => role === "target" && rig.next_steps.some(({ code }) => code === "clear_weak");
  return watch(
    drawing.element,
    (rig) => [trayAt(rig, role), isAsked(rig, role), toClear(rig)],
    ([now, asked, clearing]) => {
      drawing.element.dataset.state = asked ? "asked" : now?.wrong_tray ? "wrong" : (now?.state ?? "absent");
      drawing.show((cell) => {
        const mark = now ? markAt(now, cell) : "none";
        return clearing && mark === "weak" ? "take_out" : mark;
      });
    },
  );
}

const doubtRings = (grid, leastMm) =>
  grid &&
  view(
    svg("g"),
    (rig) => trayAt(rig, "target")?.in_doubt ?? [],
    (names) => names.map((name) => ring(grid, cellNamed(name), "doubt", leastMm * 1.3)),
  );

/** A glove is wider than a small cell, so a touch near a doubt means that doubt. */
async function openTouched(grids, point) {
  const away = (role, cell) => Math.hypot(...grids[role].centre(cell).map((mm, axis) => mm - point[axis]));
  const [nearest] = Object.keys(grids)
    .map((role) => [role, grids[role].nearest(point)])
    .sort((one, other) => away(...one) - away(...other));
  const [role, cell] = nearest;
  const tray = trayAt(live, role);
  if (!tray) return;
  if (!tray.latest) return openTray(tray.id);
  const reach = (Math.max(grids[role].rows, grids[role].columns) * grids[role].pitch) / 16;
  const doubt = tray.in_doubt.map(cellNamed).find((each) => away(role, each) < reach);
  openCells(await FollowedTray.find(tray.id), doubt ?? cell);
}
