// Which tray the run screen shows at each station, and the caption above it.

import { button, div, html } from "../dom.js";
import { fitted, say } from "../language.js";
import { live, view } from "../live.js";
import { attempt } from "../toast.js";
import { leftIn } from "../trays/followed.js";
import { openTray } from "../trays/sheet.js";
import { stateOf } from "../trays/words.js";

export const ROLES = ["supply", "target"];

/** The tray that the operator is asked for comes before the one that it replaces. */
export const trayAt = (rig, role) => rig[`asked_${role}`] ?? rig[`drawn_${role}`];

export const isAsked = (rig, role) => Boolean(rig[`asked_${role}`]);

export function caption(role) {
  const open = attempt(() => openTray(trayAt(live, role).id));
  const element = button(`caption ${role}`, open);
  const summary = (rig) => {
    const tray = trayAt(rig, role);
    return { id: tray?.id, left: tray && leftIn(tray), asked: isAsked(rig, role), state: badge(tray) };
  };
  return view(element, summary, ({ id, left, asked, state }) => {
    element.disabled = !id;
    element.classList.toggle("asked", asked);
    const name = id ? fitted(id) : html("bdi", {}, say("tray.none"));
    return [
      div("which", html("span", {}, say(`role.${role}`), state && html("em", {}, state)), name),
      id && div("left", html("strong", {}, left), html("span", {}, say(`tray.${role}.left`))),
    ];
  });
}

function badge(tray) {
  if (!tray || tray.state === "active") return null;
  return tray.state === "queued" ? say("tray.next") : stateOf(tray);
}
