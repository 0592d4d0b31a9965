// Moves the head by one step for each touch. Each button says how far it would really go from here.

import { button, choice, div, html } from "../dom.js";
import { mm } from "../format.js";
import { icon } from "../icons.js";
import { live, update, view, watch } from "../live.js";
import { say } from "../language.js";
import { act, homed, whenFree } from "./state.js";

const STEPS_MM = [0.2, 1, 5, 20, 100];
const WAYS = [
  ["y", 1, "up"],
  ["x", -1, "left"],
  ["x", 1, "right"],
  ["y", -1, "down"],
  ["z", 1, "up"],
  ["z", -1, "down"],
];

const stepMm = (rig) => rig.stepMm ?? 5;

export const jogPad = () =>
  html(
    "section",
    { class: "card jog" },
    view(
      div("readout"),
      (rig) => rig.position_mm,
      (at) => [..."XYZ"].map((axis, n) => div("", html("span", {}, axis), html("strong", {}, mm(at?.[n])))),
    ),
    whenFree(homed, "pad", WAYS.map(way)),
    view(
      html("p", { class: "small" }),
      (rig) => rig.setup.low,
      (low) => say(low ? "jog.low" : "jog.step"),
    ),
    choice(
      STEPS_MM.map((step) => [step, step]),
      stepMm(live),
      (step) => update({ stepMm: step }),
    ),
  );

function way([axis, sign, arrow]) {
  const side = sign > 0 ? "plus" : "minus";
  const reach = (rig) => Math.min(stepMm(rig), rig.setup.axes[axis][`most_${side}_mm`]);
  const name = `${axis.toUpperCase()}${sign > 0 ? "+" : "−"}`;
  const distance = html("small");
  const jog = () => act("jog", { axis, by_mm: sign * reach(live) })();
  const element = button(`${axis}-${side}`, jog, icon(arrow), div("", name, distance));
  return watch(element, reach, (most) => {
    element.disabled = most === 0;
    distance.textContent = most ? ` ${Number(most.toFixed(most < 1 ? 2 : 1))}` : "";
  });
}
