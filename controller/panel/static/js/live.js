// The rig as the live feed last reported it, and the views that follow it.

import { address, ask, send, token } from "./api.js";
import { fill } from "./dom.js";

const SILENCE_MS = 1800; // the service sends at least every 500 ms
const HANDSHAKE_MS = 5000;
const RETRY_MS = 500;

/**
 * The fields of /api/v1/live, with `link` (connecting, up, lost or locked) and the token's `role`.
 * The set-up screen adds `setup`.
 */
export const live = { link: "connecting" };

const watchers = new Set();
let socket, watchdog, retry;

/** Calls `act` now, and whenever what `select` takes from the rig changes, for as long as `element` is on the page. */
export function watch(element, select, act) {
  let last;
  const refresh = () => {
    const selected = select(live);
    const text = JSON.stringify([selected]);
    if (text === last) return;
    last = text;
    act(selected);
  };
  watchers.add({ element, refresh });
  refresh();
  return element;
}

/** Redraws an element only when its own data changes, so that a button is not replaced under a finger. */
export const view = (element, select, draw) => watch(element, select, (selected) => fill(element, draw(selected)));

export function connect() {
  disconnect();
  const url = address("live");
  url.protocol = url.protocol.replace("http", "ws");
  socket = new WebSocket(url, token.get() ? ["replanter", `token.${hex(token.get())}`] : []);
  socket.onclose = reconnect;
  socket.onopen = () => ask("GET", "access").then(({ role }) => update({ role }), reconnect);
  socket.onmessage = ({ data }) => {
    expectWithin(SILENCE_MS);
    update({ ...JSON.parse(data), link: "up" });
  };
  expectWithin(HANDSHAKE_MS);
}

export function update(fields) {
  Object.assign(live, fields);
  for (const watcher of watchers) {
    try {
      if (watcher.element.isConnected) watcher.refresh();
      else watchers.delete(watcher);
    } catch (error) {
      reportError(error); // one broken view must not freeze the rest
    }
  }
}

async function reconnect() {
  disconnect();
  if (live.link === "up") update({ link: "lost" });
  // A browser hides why a WebSocket was refused, so a plain request finds out whether it was for the token.
  const problem = await send("GET", "status", { timeoutMs: SILENCE_MS }).then(
    () => null,
    (error) => error,
  );
  if (socket) return;
  update({ link: problem?.status === 401 ? "locked" : "lost" });
  if (live.link === "lost") retry = setTimeout(connect, RETRY_MS);
}

function disconnect() {
  clearTimeout(watchdog);
  clearTimeout(retry);
  if (!socket) return;
  socket.onopen = socket.onclose = socket.onmessage = null;
  socket.close();
  socket = null;
}

function expectWithin(ms) {
  clearTimeout(watchdog);
  watchdog = setTimeout(reconnect, ms);
}

const hex = (text) => [...new TextEncoder().encode(text)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
