// How a tray is named and described, on every screen alike.

import { fitted, say } from "../language.js";

export const titleOf = ({ role, id }) => [say(`role.${role}`), " ", fitted(id)];

export const summaryOf = (tray) => say(`queue.${tray.role}.summary`, tray);

/** Those parts that there are, on one line. */
export const joined = (...parts) => parts.filter(Boolean).join(" · ");

export const visitOf = ({ visit }) => visit > 1 && say("tray.visit", { visit });

export function stateOf({ role, state, wrong_tray, good }) {
  if (wrong_tray) return say("tray.wrong");
  if (role === "supply" && state === "done") return say(good ? "tray.set_aside" : "tray.used_up");
  return say(`tray.${state}`);
}
