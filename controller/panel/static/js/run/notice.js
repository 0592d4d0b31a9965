// The card that says what is happening, and what to do next.

import { div, html } from "../dom.js";
import { icon } from "../icons.js";
import { known, say } from "../language.js";
import { view, watch } from "../live.js";
import { causeOf, stateName, stepOf, toneOf } from "../notices.js";
import { swatch } from "../trays/drawing.js";
import { CELL_STEPS } from "./doubts.js";

// What goes with the step that leads on, in the order in which it is done. Other remarks follow these.
const CHORES = ["clear_weak", "check_supply", "shut_door", "will_home"];
const ONLY_REMARKS = ["out_of_use", "compiling"];
const SIGNS = { shut_door: "door", will_home: "home", out_of_use: "warning", check_supply: "search" };
const SAID_BY_THE_HEADLINE = ["ready", "tray_done", "started", "cleared", "stopped", "supply_change"];
const ROOMY_STEPS = 2;

function stepsOf(rig) {
  const wrongTray = rig.drawn_target?.wrong_tray || rig.drawn_supply?.wrong_tray;
  return rig.next_steps
    .filter(({ code }) => !(code in CELL_STEPS))
    .map((step) => (wrongTray && step.code === "unhold" ? { ...step, code: "put_back" } : step));
}

export function notice() {
  const card = html("section", { class: "card notice", "aria-live": "polite" });
  watch(card, toneOf, (tone) => (card.dataset.tone = tone));
  return view(
    card,
    (rig) => [rig.state, rig.cause, stepsOf(rig)],
    ([state, cause, steps]) => {
      const crowded = card.classList.toggle("crowded", steps.length > ROOMY_STEPS);
      const headline = `headline.${cause.code}`;
      return [
        html("h1", {}, known(headline) ? say(headline) : stateName({ state, cause })),
        div(
          "words",
          !(crowded && SAID_BY_THE_HEADLINE.includes(cause.code)) && causeOf(cause),
          inOrder(steps).map((step) => line(step, cause, step === steps.at(-1) && !ONLY_REMARKS.includes(step.code))),
        ),
      ];
    },
  );
}

function inOrder(steps) {
  const chores = CHORES.flatMap((chore) => steps.filter(({ code }) => code === chore));
  return [...new Set([...steps.slice(-1), ...chores, ...steps])];
}

function line(step, cause, leads) {
  const sign = step.code === "clear_weak" ? swatch("take_out") : icon(SIGNS[step.code] ?? "note");
  const forSetup = step.code === "misfit" || step.code.startsWith("setup_");
  return html(
    "div",
    { class: leads ? "lead" : "remark", "data-step": step.code },
    !leads && sign,
    div("", stepOf(step, cause)),
    forSetup && html("a", { href: "#setup", class: "button acts" }, say("screen.setup")),
  );
}
