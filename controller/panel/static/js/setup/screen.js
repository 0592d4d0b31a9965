// The set-up screen: the steps from a bare board to the first tray, in order, though any can be taken at any time.

import { command } from "../api.js";
import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { update, view, watch } from "../live.js";
import { causeOf, stateName } from "../notices.js";
import { attempt } from "../toast.js";
import { detail, say } from "../language.js";
import { boardStep, gripperStep, homeStep } from "./board.js";
import { checkStep } from "./check.js";
import { cornersAreSound, cornersStep } from "./corners.js";
import { heightsStep } from "./heights.js";
import { saveStep } from "./save.js";
import { chosenType, follow } from "./state.js";
import { typesStep } from "./types.js";

const noFindings = (setup, ...codes) => !setup.findings.some(({ code }) => codes.includes(code));

// Each step's page, and when it gets a tick. A step that only a person can check gets none.
const STEPS = {
  board: [boardStep, ({ setup }) => setup.board.connected && setup.settings.every(({ agrees }) => agrees)],
  home: [homeStep, ({ setup }) => setup.board.homed],
  gripper: [gripperStep],
  types: [typesStep],
  corners: [cornersStep, cornersAreSound],
  heights: [heightsStep, ({ setup }) => noFindings(setup, "nominal_heights", "heights_out_of_order")],
  check: [checkStep],
  save: [saveStep],
};
const NAMES = Object.keys(STEPS);

const current = (rig) => rig.step ?? NAMES[0];

export function setupScreen() {
  const shown = ({ state, setup }) =>
    ["stopped", "idle", "setup", "aborted"].includes(state) ? setup && "steps" : "running";
  return follow(view(div("screen"), shown, (what) => ({ steps, running })[what]?.()));
}

const running = () =>
  div(
    "card unavailable",
    html("h1", {}, say("setup.unavailable")),
    html("p", {}, say("setup.unavailable.meaning")),
    html("a", { href: "#run", class: "button" }, say("setup.to_run")),
  );

const steps = () =>
  div(
    "paged setup",
    div("menu", div("tabs", NAMES.map(tab))),
    view(div("body"), (rig) => (rig.state === "aborted" ? null : current(rig)), page),
  );

function tab(name, index) {
  const done = STEPS[name][1] ?? (() => false);
  const element = button("", () => update({ step: name }));
  watch(
    element,
    (rig) => current(rig) === name,
    (chosen) => (element.ariaPressed = chosen),
  );
  return view(
    element,
    (rig) => [done(rig), name === "save" && rig.setup.draft.changed],
    ([ticked, unsaved]) => [
      html(
        "i",
        { class: unsaved ? "unsaved" : ticked && "done", "aria-hidden": "true" },
        ticked ? icon("check") : index + 1,
      ),
      say(`setup.${name}`),
    ],
  );
}

function page(name) {
  if (!name) return fault();
  const next = NAMES[NAMES.indexOf(name) + 1];
  const onward = next && button("", () => update({ step: next }), say("setup.next"), icon("right"));
  const title = view(
    html("h1"),
    (rig) => chosenType(rig).name,
    (type) => say(`setup.${name}.title`, { type }),
  );
  return [div("toolbar", title, onward), div(`page ${name}`, STEPS[name][0]())];
}

const fault = () =>
  view(
    html("section", { class: "card notice", "data-tone": "alarm" }),
    (rig) => rig.cause,
    (cause) => [
      html("h1", {}, stateName({ state: "aborted", cause })),
      div(
        "words",
        causeOf(cause),
        cause.values.remedy && detail(cause.values.remedy),
        html("p", { class: "step" }, say("setup.after_fault")),
      ),
      div(
        "buttons",
        button(
          "primary",
          attempt(() => command("clear")),
          icon("check"),
          say("command.clear"),
        ),
      ),
    ],
  );
