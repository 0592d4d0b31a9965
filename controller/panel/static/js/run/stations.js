// Which tray the run screen shows at each station, and the caption above it.

import { button, div, html } from "../dom.js";
import { fitted, say } from "../language.js";
import { live, view } from "../live.js";
import { attempt } from "../toast.js";
import { leftIn } from "../trays/followed.js";
import { openTray } from "../trays/sheet.js";
import { stateOf } from "../trays/words.js";

export const ROLES = ["supply", "target"];

/** The tray last put on a station, or else the next. Where a PLC brings the trays, nobody knows which is next. */
export function lastAt(rig, role) {
  const tray = rig[`drawn_${role}`];
  return rig.line?.stations[role] && tray?.state === "queued" ? null : tray;
}

/** The tray that the operator is asked for comes before the one that it replaces. */
export const trayAt = (rig, role) => rig[`asked_${role}`] ?? lastAt(rig, role);

export const isAsked = (rig, role) => Boolean(rig[`asked_${role}`]);

export function caption(role) {
  const open = attempt(() => openTray(trayAt(live, role).id));
  const element = button(`caption ${role}`, open);
  const summary = (rig) => {
    const [tray, station] = [trayAt(rig, role), rig.line?.stations[role]];
    return {
      id: tray?.id ?? (station?.in_place ? (station.id ?? say("station.no_barcode")) : null),
      left: tray && leftIn(tray),
      asked: isAsked(rig, role),
      state: station ? say(`station.${stationState(rig, role)}`) : trayState(tray),
    };
  };
  return view(element, summary, ({ id, left, asked, state }) => {
    element.disabled = left == null;
    element.classList.toggle("asked", asked);
    const name = id ? fitted(id) : html("bdi", {}, say("tray.none"));
    return [
      div("which", html("span", {}, say(`role.${role}`), state && html("em", {}, state)), name),
      left != null && div("left", html("strong", {}, left), html("span", {}, say(`tray.${role}.left`))),
    ];
  });
}

function trayState(tray) {
  if (!tray || tray.state === "active") return null;
  return tray.state === "queued" ? say("tray.next") : stateOf(tray);
}

function stationState({ line, cause }, role) {
  const { in_place, tray_ack, release_seq, outcome } = line.stations[role];
  if (!line.plc_alive) return "no_plc";
  if (!tray_ack || tray_ack === release_seq) return in_place && outcome ? `released.${outcome}` : "empty";
  if (!in_place) return "unclamped";
  return cause.code === "awaiting_map" && cause.values.role === role ? "no_map" : "clamped";
}
