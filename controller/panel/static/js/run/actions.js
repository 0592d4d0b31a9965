// The buttons for what is possible now. One that confirms a tray names it, and is refused if the queue has changed.

import { command } from "../api.js";
import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { view } from "../live.js";
import { attempt } from "../toast.js";
import { phrase, say } from "../language.js";

// One button follows another in the same place. Without a pause, a double touch on clear would also reset.
const SETTLE_MS = 500;

const ICONS = { clear: "check", reset: "home", start: "start", unhold: "start", stop: "stop" };
const CONFIRMING_STEPS = ["load_both", "load_target", "continue", "load_supply"];

export const actions = () =>
  view(div("actions"), offered, ({ next, step, stop }) => [next && action(next, step), stop && action("stop")]);

const offered = (rig) => ({
  next: ["reset", "start", "unhold", "clear"].find((name) => rig.commands.includes(name)),
  step: rig.next_steps.find(({ code }) => CONFIRMING_STEPS.includes(code)),
  stop: rig.commands.includes("stop") && rig.state !== "idle",
});

function action(name, step) {
  const tray = step?.values.tray ?? step?.values.supply;
  const meaning = step ? phrase(`confirm.${step.code}`, step.values) : say(`command.${name}.meaning`);
  const words = div("", html("strong", {}, say(`command.${name}`)), html("span", {}, meaning));
  const element = button(
    name === "stop" ? "stop" : "primary",
    attempt(() => command(name, tray)),
    icon(ICONS[name]),
    words,
  );
  element.disabled = true;
  setTimeout(() => (element.disabled = false), SETTLE_MS);
  return element;
}
