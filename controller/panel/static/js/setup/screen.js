// The set-up screen: the steps from a bare board to the first tray, in order, though any can be taken at any time.

import { command } from "../api.js";
import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { live, update, view } from "../live.js";
import { causeOf, stateName } from "../notices.js";
import { attempt } from "../toast.js";
import { detail, say } from "../language.js";
import { boardIsRight, boardStep } from "./board.js";
import { cameraIsCalibrated, cameraStep } from "./camera.js";
import { checkStep } from "./check.js";
import { cornersAreSound, cornersStep } from "./corners.js";
import { grippersStep } from "./grippers.js";
import { chuteStep, offsetsStep } from "./head.js";
import { heightsStep } from "./heights.js";
import { homeStep, homingIsProved } from "./home.js";
import { chosenIf } from "./parts.js";
import { saveStep } from "./save.js";
import { chosenType, follow } from "./state.js";
import { typesStep } from "./types.js";

const noFindings = (setup, ...codes) => !setup.findings.some(({ code }) => codes.includes(code));

// Each step's page, and when it gets a tick. A step that only a person can check gets none.
const STEPS = {
  board: [boardStep, boardIsRight],
  home: [homeStep, homingIsProved],
  gripper: [grippersStep],
  types: [typesStep],
  offsets: [offsetsStep],
  corners: [cornersStep, cornersAreSound],
  heights: [heightsStep, ({ setup }) => noFindings(setup, "nominal_heights", "heights_out_of_order")],
  chute: [chuteStep],
  check: [checkStep],
  camera: [cameraStep, cameraIsCalibrated],
  save: [saveStep],
};
const ONLY_WITH = { offsets: (setup) => setup.grippers.length > 1, chute: (setup) => setup.draft.chute };

const names = () => Object.keys(STEPS).filter((name) => !ONLY_WITH[name] || ONLY_WITH[name](live.setup));

const current = (rig) => rig.step ?? "board";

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
    div("menu", div("tabs", names().map(tab))),
    view(div("body"), (rig) => (rig.state === "aborted" ? null : current(rig)), page),
  );

function tab(name, index) {
  const done = STEPS[name][1] ?? (() => false);
  return view(
    chosenIf(
      (rig) => current(rig) === name,
      button("", () => update({ step: name })),
    ),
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
  const next = names()[names().indexOf(name) + 1];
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
