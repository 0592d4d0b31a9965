// Moves the head by touch or by key. Each button says how far one step would really go from here.

import { button, div, html } from "../dom.js";
import { mm } from "../format.js";
import { icon } from "../icons.js";
import { live, update, view, watch } from "../live.js";
import { say } from "../language.js";
import { abandon, letGo, pressDown } from "./holding.js";
import { chosenIf } from "./parts.js";
import { act, isFree } from "./state.js";
import { openTyping } from "./typing.js";

const HELD_MM_S = new Map([
  [0.2, 0.5],
  [1, 3],
  [5, 15],
  [20, 35],
  [100, 50],
]);
const STEPS_MM = [...HELD_MM_S.keys()];
const WAYS = {
  ArrowUp: ["y", "plus", "up"],
  ArrowLeft: ["x", "minus", "left"],
  ArrowRight: ["x", "plus", "right"],
  ArrowDown: ["y", "minus", "down"],
  PageUp: ["z", "plus", "up"],
  PageDown: ["z", "minus", "down"],
};
const STEP_KEYS = { "+": 1, "=": 1, "-": -1 };

const stepMm = (rig) => rig.stepMm ?? 5;
const reach = (rig, [axis, side]) => Math.min(stepMm(rig), rig.setup.axes[axis][`most_${side}_mm`]);
const buttonFor = ([axis, side]) => document.querySelector(`.pad .${axis}-${side}`);

/** `teachTyped`, if the page teaches a position, is given one that was typed. */
export function jogPad(teachTyped) {
  const readout = view(
    button("readout", () => openTyping(teachTyped)),
    (rig) => rig.position_mm,
    (at) => [..."XYZ"].map((axis, n) => div("", html("span", {}, axis), html("strong", {}, mm(at?.[n])))),
  );
  readout.title = say("typing.title");
  const pad = html("fieldset", { class: "pad" }, Object.values(WAYS).map(wayButton));
  const stepButton = (step) =>
    chosenIf(
      (rig) => stepMm(rig) === step,
      button("", () => update({ stepMm: step }), step),
    );
  return html(
    "section",
    { class: "card jog" },
    readout,
    watch(
      pad,
      (rig) => rig.setup.board.homed && (Boolean(rig.holding) || isFree(rig)),
      (usable) => (pad.disabled = !usable),
    ),
    view(
      html("p", { class: "small" }),
      (rig) => rig.setup.low,
      (low) => say(low ? "jog.low" : "jog.step"),
    ),
    html("div", { class: "choice", role: "group" }, STEPS_MM.map(stepButton)),
    html("p", { class: "small keys" }, say("jog.keys")),
  );
}

function wayButton(way) {
  const [axis, side, arrow] = way;
  const distance = html("small");
  const element = html(
    "button",
    {
      type: "button",
      class: `${axis}-${side}`,
      onpointerdown: (event) => event.button === 0 && press(way),
      onpointerup: () => letGo(element),
      onpointerleave: abandon,
      onpointercancel: abandon,
      oncontextmenu: (event) => event.preventDefault(),
      onclick: (event) => !event.pointerType && event.detail === 0 && step(way), // by a key, or a screen reader
    },
    icon(arrow),
    div("", `${axis.toUpperCase()}${side === "plus" ? "+" : "−"}`, distance),
  );
  return watch(
    element,
    (rig) => [reach(rig, way), rig.holding === element.className],
    ([most, held]) => {
      element.disabled = most === 0 && !held;
      element.toggleAttribute("data-held", held);
      distance.textContent = most && !held ? ` ${Number(most.toFixed(most < 1 ? 2 : 1))}` : "";
    },
  );
}

const step = (way) => act("jog", { axis: way[0], by_mm: (way[1] === "plus" ? 1 : -1) * reach(live, way) })();

function press(way) {
  const element = buttonFor(way);
  if (element.matches(":disabled") || live.holding) return abandon();
  pressDown(element, () => step(way), { axis: way[0], direction: way[1], speed_mm_s: HELD_MM_S.get(stepMm(live)) });
}

function onKeyDown(event) {
  const { key, target } = event;
  const pad = document.querySelector(".pad:not([inert] *)");
  if (!pad || target.matches("input") || event.ctrlKey || event.altKey || event.metaKey) return abandon();
  if (Object.hasOwn(WAYS, key)) {
    event.preventDefault();
    if (!event.repeat) press(WAYS[key]);
    return;
  }
  abandon();
  if (Object.hasOwn(STEP_KEYS, key))
    update({ stepMm: STEPS_MM[STEPS_MM.indexOf(stepMm(live)) + STEP_KEYS[key]] ?? stepMm(live) });
}

addEventListener("keydown", onKeyDown);
addEventListener("keyup", ({ key }) => Object.hasOwn(WAYS, key) && letGo(buttonFor(WAYS[key])));
addEventListener("pointerup", abandon); // after the button's own listener, and also if the button has gone
