// Both trays as they lie on the bed, with the planned path and the head.

import { button, div, fill, html, svg } from "../dom.js";
import { live, view, watch } from "../live.js";
import { legend, markAt, ring, touched, TrayDrawing } from "../trays/drawing.js";
import { boxAround, cellNamed, drawn, Grid } from "../trays/grid.js";
import { headMarker } from "../trays/marker.js";
import { fitted, say } from "../language.js";
import { openTray } from "./cells.js";

const ROLES = ["supply", "target"];
const LETTERS_ACROSS = 38;
const MOVES_STRESSED = 3;

const trayAs = (rig, role) => rig[`drawn_${role}`];

export const bed = () =>
  html(
    "section",
    { class: "card bed" },
    view(div("captions"), leftToRight, (roles) => roles.map(caption)),
    view(div("picture"), (rig) => [rig.bed, ROLES.map((role) => shapeOf(trayAs(rig, role)))], picture),
    legend(["good", "planted", "empty", "weak", "unknown"]),
  );

const shapeOf = (tray) => tray?.placement && [tray.grades.length, tray.grades[0].length, tray.placement];

function leftToRight(rig) {
  const [supply, target] = ROLES.map((role) => trayAs(rig, role)?.placement?.a1_mm[0]);
  return supply > target ? [...ROLES].reverse() : ROLES;
}

function caption(role) {
  const element = button(`caption ${role}`, () => openTray(role));
  const summary = (rig) => {
    const tray = trayAs(rig, role);
    return tray && { id: tray.id, state: tray.state, left: role === "supply" ? tray.good : tray.holes };
  };
  return view(element, summary, (tray) => {
    element.disabled = !tray;
    const state = tray && tray.state !== "active" && html("em", {}, say(`tray.${role}.${tray.state}`));
    const name = tray ? fitted(tray.id) : html("bdi", {}, say("tray.none"));
    return [
      div("which", html("span", {}, say(`role.${role}`), state), name),
      tray && div("left", html("strong", {}, tray.left), html("span", {}, say(`tray.${role}.left`))),
    ];
  });
}

function picture([{ x_mm, y_mm, park_mm }, shapes]) {
  const grids = Object.fromEntries(ROLES.flatMap((role, n) => (shapes[n] ? [[role, new Grid(...shapes[n])]] : [])));
  const outlines = Object.values(grids).flatMap((grid) => grid.outline);
  if (!outlines.length) return html("p", { class: "nothing" }, say("bed.empty"));
  const travel = [0, 1].map((end) => drawn([x_mm[end], y_mm[end]]));
  const shown = [...outlines, drawn(park_mm), ...(grids.supply && grids.target ? [] : travel)];
  const letterMm = Math.max(...boxAround(shown).slice(2)) / LETTERS_ACROSS;
  const viewBox = boxAround(shown, letterMm * 1.7);
  const onclick = (event) => openTouched(grids, touched(trays, event));
  const trays = svg("svg", { viewBox, onclick, role: "img", "aria-label": say("bed.picture") });
  fill(
    trays,
    Object.entries(grids).map(([role, grid]) => tray(role, grid, letterMm)),
  );
  const plan = svg("svg", { class: "layer", viewBox }, path(grids, drawn(park_mm)), doubtRings(grids.target, letterMm));
  return [trays, plan, headMarker(viewBox, letterMm * 0.95)];
}

function tray(role, grid, letterMm) {
  const drawing = new TrayDrawing(grid, { letterMm });
  drawing.element.dataset.role = role;
  return watch(
    drawing.element,
    (rig) => trayAs(rig, role),
    (now) => {
      drawing.element.dataset.state = now.state;
      drawing.show((cell) => markAt(now, cell));
    },
  );
}

function path({ supply, target }, park) {
  return view(
    svg("g", { class: "path" }),
    (rig) => rig.moves,
    (moves) => {
      if (!(supply && target && moves.length)) return null;
      const stops = moves.flatMap(([pick, place]) => [supply.centre(cellNamed(pick)), target.centre(cellNamed(place))]);
      const line = (classes, points) => svg("polyline", { class: classes, points: points.join(" ") });
      const later = line("later", [...stops.slice(MOVES_STRESSED * 2 - 1), park]);
      later.style.opacity = Math.min(0.4, 0.07 + 3 / moves.length); // a hundred lines would hide the trays
      return [
        later,
        line("soon", stops.slice(1, MOVES_STRESSED * 2)),
        line("now", stops.slice(0, 2)),
        [supply, target].map((grid, n) => ring(grid, cellNamed(moves[0][n]), "now")),
      ];
    },
  );
}

const doubtRings = (grid, leastMm) =>
  grid &&
  view(
    svg("g"),
    (rig) => rig.drawn_target.in_doubt,
    (names) => names.map((name) => ring(grid, cellNamed(name), "doubt", leastMm * 1.3)),
  );

/** A glove is wider than a small cell, so a touch near a doubt means that doubt. */
function openTouched(grids, point) {
  const away = (role, cell) => Math.hypot(...grids[role].centre(cell).map((mm, axis) => mm - point[axis]));
  const [nearest] = Object.keys(grids)
    .map((role) => [role, grids[role].nearest(point)])
    .sort((one, other) => away(...one) - away(...other));
  const [role, cell] = nearest;
  const reach = (Math.max(grids[role].rows, grids[role].columns) * grids[role].pitch) / 16;
  const doubt = trayAs(live, role)
    .in_doubt.map(cellNamed)
    .find((each) => away(role, each) < reach);
  openTray(role, doubt ?? cell);
}
