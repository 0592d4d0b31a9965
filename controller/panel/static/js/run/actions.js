// The buttons for what is possible now. One that confirms a tray names it, and is refused if the queue has changed.

import { command } from "../api.js";
import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { known, phrase, say } from "../language.js";
import { view } from "../live.js";
import { attempt } from "../toast.js";
import { askForToken } from "../token.js";

// One button follows another in the same place. Without a pause, a double touch on clear would also reset.
const SETTLE_MS = 500;

const ICONS = { clear: "check", reset: "home", start: "start", unhold: "start", stop: "stop" };

export const actions = () =>
  view(div("actions"), offered, ({ viewOnly, next, confirmed, stop }) =>
    viewOnly ? unlock() : [next && action(next, confirmed), stop && action("stop")],
  );

const offered = (rig) =>
  rig.role === "vision"
    ? { viewOnly: true }
    : {
        next: ["reset", "start", "unhold", "clear"].find((name) => rig.commands.includes(name)),
        confirmed: confirmedBy(rig.next_steps) ?? (rig.line && rig.state === "held" ? { code: "start_line" } : null),
        stop: rig.commands.includes("stop") && rig.state !== "idle",
      };

/** What the operator says by touching the button. */
function confirmedBy(steps) {
  const step = steps.findLast(({ code }) => known(`confirm.${code}`));
  const supply = steps.find(({ code }) => code === "check_supply")?.values.supply;
  if (!step) return null;
  const tray = step.values.tray ?? step.values.supply;
  return supply && step.values.tray ? { code: "load_both", values: { tray, supply }, tray } : { ...step, tray };
}

const words = (name, meaning) => div("", html("strong", {}, name), html("span", {}, meaning));

function action(name, confirmed) {
  const meaning = confirmed ? phrase(`confirm.${confirmed.code}`, confirmed.values) : say(`command.${name}.meaning`);
  const element = button(
    name === "stop" ? "stop moves" : "primary moves",
    attempt(() => command(name, confirmed?.tray)),
    icon(ICONS[name]),
    words(say(`command.${name}`), meaning),
  );
  element.disabled = true;
  setTimeout(() => (element.disabled = false), SETTLE_MS);
  return element;
}

const unlock = () =>
  button("", askForToken, icon("lock"), words(say("access.view_only"), say("access.view_only.meaning")));
