// A barcode scanner that types like a keyboard. Nothing that it types may press a button.

import { attempt } from "./toast.js";

const PAUSE_MS = 1000; // a key that comes sooner than this after another belongs to the same scan
const ALONE_MS = 400;
const ENDINGS = ["Enter", "Tab"];

let listener, pressing;
let typed = "";
let typedAt = -Infinity;

/** Calls `act` with each id that is scanned, for as long as `element` is on the page. */
export function onScan(element, act) {
  listener = { element, act };
  return element;
}

function onKey(event) {
  const { key, target } = event;
  const isCharacter = [...key].length === 1 && !event.metaKey && event.ctrlKey === event.altKey; // both are AltGr
  if (!listener?.element.isConnected || target.matches("input") || !(isCharacter || ENDINGS.includes(key))) return;
  clearTimeout(pressing);
  const scanning = event.timeStamp - typedAt < PAUSE_MS;
  if (!scanning && (key === " " || !isCharacter)) return onLoneKey(event);
  event.preventDefault();
  typed = scanning ? typed : "";
  typedAt = event.timeStamp;
  if (isCharacter) typed += key;
  else submit();
}

function submit() {
  const id = typed.trim();
  typed = "";
  if (id) attempt(() => listener.act(id))();
}

/** A scan can begin with a space or be an Enter alone. So only a space that nothing follows may set the rig moving. */
function onLoneKey(event) {
  if (event.key === "Tab" || !event.target.matches(".moves")) return;
  event.preventDefault();
  if (event.key === " ") pressing = setTimeout(() => event.target.isConnected && event.target.click(), ALONE_MS);
}

addEventListener("keydown", onKey, { capture: true });
// Firefox presses a button when the space bar comes up, whatever became of its way down.
addEventListener("keyup", (event) => event.key === " " && event.target.matches(".moves") && event.preventDefault());
