// The set-up state, kept fresh as `live.setup`, and the requests that change it.

import { ask } from "../api.js";
import { html } from "../dom.js";
import { live, update, watch } from "../live.js";
import { attempt } from "../toast.js";

const POLL_MS = { moving: 100, resting: 2000 }; // at rest, only another panel can change the draft

let screen, timer;
let asked = 0;
let answered = 0;
let pending = 0;

/** Keeps the state fresh for as long as the element is on the page. */
export function follow(element) {
  screen = element;
  return watch(element, (rig) => [rig.link, rig.state, rig.board, rig.holding], refresh);
}

export async function request(method, route, json, options) {
  update({ asking: ++pending > 0 });
  try {
    return await fetched(method, `setup/${route}`, { json, ...options });
  } finally {
    update({ asking: --pending > 0 });
  }
}

export const act = (action, more) => attempt(() => request("POST", "actions", { action, ...more }));

export const teach = (teaching) => request("POST", "draft/teach", teaching);

export const isFree = (rig) => !rig.asking && !rig.setup.obstacle;

/** Controls that work only while the board is free, and the rest of `needs` holds. Touches are never saved up. */
export function whenFree(needs, classes, ...controls) {
  const group = html("fieldset", { class: classes }, controls);
  const free = (rig) => isFree(rig) && needs(rig.setup);
  return watch(group, free, (usable) => (group.disabled = !usable));
}

export const homed = (setup) => setup.board.homed;
export const always = () => true;

export const STATIONS = ["supply", "target"];

export const stationsOf = (type) => STATIONS.filter((station) => type[station]);

export function chosenType({ setup, trayType = sessionStorage.getItem("tray type") }) {
  const types = setup.draft.tray_types;
  return types.find(({ name }) => name === trayType) ?? types[0];
}

export function chooseType(name) {
  sessionStorage.setItem("tray type", name);
  update({ trayType: name, corner: 0 });
}

function refresh() {
  // A failure here is a lost connection, which the cover shows.
  if (!pending) fetched("GET", "setup").catch(() => {});
}

async function fetched(method, route, options) {
  const number = ++asked;
  try {
    const setup = await ask(method, route, options);
    if (number > answered) {
      answered = number;
      update({ setup });
    }
    return setup;
  } finally {
    clearTimeout(timer);
    timer = setTimeout(
      () => screen.isConnected && refresh(),
      live.setup?.state === "setup" ? POLL_MS.moving : POLL_MS.resting,
    );
  }
}
