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
const ONLY_REMARKS = ["lost_waste", "out_of_use", "compiling"];
const SIGNS = {
  shut_door: "door",
  will_home: "home",
  out_of_use: "warning",
  check_supply: "search",
  lost_waste: "search",
};
const SAID_BY_THE_HEADLINE = ["ready", "tray_done", "started", "cleared", "stopped", "supply_change"];
const SHOWN_ELSEWHERE = [...Object.keys(CELL_STEPS), "keep_clear", "old_plug"];
const TIGHTER = ["crowded", "cramped"];

function stepsOf(rig) {
  const wrongTray = rig.drawn_target?.wrong_tray || rig.drawn_supply?.wrong_tray;
  return rig.next_steps
    .filter(({ code }) => !SHOWN_ELSEWHERE.includes(code))
    .map((step) => (wrongTray && step.code === "unhold" ? { ...step, code: "put_back" } : step));
}

const isForSetup = ({ code }) => code === "misfit" || code.startsWith("setup_");

/** They are said before a Reset that is otherwise routine, and not at every tray. A dot on the Set-up tab stays. */
function warningsOf({ state, next_steps, warnings }) {
  const routine = state === "stopped" && !next_steps.some((step) => isForSetup(step) || step.code in CELL_STEPS);
  return routine ? warnings : [];
}

export function notice() {
  const card = html("section", { class: "card notice", "aria-live": "polite" });
  watch(card, toneOf, (tone) => (card.dataset.tone = tone));
  view(
    card,
    (rig) => [rig.state, rig.cause, stepsOf(rig), warningsOf(rig)],
    ([state, cause, steps, warnings]) => [
      html("h1", {}, known(`headline.${cause.code}`) ? say(`headline.${cause.code}`) : stateName({ state, cause })),
      div(
        SAID_BY_THE_HEADLINE.includes(cause.code) ? "words routine" : "words",
        causeOf(cause),
        inOrder(steps).map((step) => line([step], cause, step === steps.at(-1) && !ONLY_REMARKS.includes(step.code))),
        warnings.length > 0 && line(warnings, cause, false),
      ),
    ],
  );
  // Once the buttons below, which take their room first, have been redrawn too.
  return watch(
    card,
    (rig) => [rig.state, rig.cause, rig.next_steps, rig.warnings, rig.commands],
    () => queueMicrotask(() => fit(card)),
  );
}

/** Makes the type smaller only as far as it must be, since nobody scrolls with wet gloves. */
function fit(card) {
  const words = card.lastChild;
  card.classList.remove(...TIGHTER);
  for (const tighter of TIGHTER) if (words.scrollHeight > words.clientHeight) card.classList.add(tighter);
}

function inOrder(steps) {
  const chores = CHORES.flatMap((chore) => steps.filter(({ code }) => code === chore));
  return [...new Set([...steps.slice(-1), ...chores, ...steps])];
}

function line(steps, cause, leads) {
  const [step] = steps;
  const sign = step.code === "clear_weak" ? swatch("take_out") : icon(SIGNS[step.code] ?? "note");
  return html(
    "div",
    { class: leads ? "lead" : "remark", "data-step": step.code },
    !leads && sign,
    div(
      "",
      steps.map((each) => stepOf(each, cause)),
    ),
    isForSetup(step) && html("a", { href: "#setup", class: "button acts" }, say("screen.setup.link")),
  );
}
