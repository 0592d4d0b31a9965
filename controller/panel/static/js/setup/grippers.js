// Works each output of each gripper, and shows what its sensors see.

import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { live, update, view } from "../live.js";
import { say } from "../language.js";
import { jogPad } from "./jog.js";
import { chosenIf, obstacleNotice, instruction } from "./parts.js";
import { act, homed, whenFree } from "./state.js";

const current = (rig) => rig.setup.grippers[rig.gripperIndex ?? 0];

export function grippersStep() {
  const { grippers } = live.setup;
  const work = (way, classes = "primary") =>
    button(classes, () => act(`${way}_gripper`, { gripper: current(live).number })(), say(`gripper.${way}`));
  const chip = ({ number }, gripperIndex) =>
    chosenIf(
      (rig) => current(rig).number === number,
      button("", () => update({ gripperIndex }), number),
    );
  const sensed = grippers.some((each) => each.has_plug_sensor || each.has_lift_sensor);
  const others = [
    ...(grippers[0].has_lift ? [work("lower", ""), work("raise", "")] : []),
    ...(sensed && live.setup.has_head ? [button("", act("read_sensors"), say("sensor.read"))] : []),
  ];
  const task = div(
    "card task",
    instruction(say(grippers.length > 1 ? "gripper.how.several" : "gripper.how")),
    grippers.length > 1 && html("div", { class: "choice", role: "group" }, grippers.map(chip)),
    div(
      "list",
      obstacleNotice(),
      view(div("findings"), (rig) => [current(rig), rig.board.sensor, rig.setup.has_head], sensors),
    ),
    whenFree(homed, "stack", others.length > 0 && div("buttons", others), div("buttons", work("close"), work("open"))),
  );
  return [task, jogPad()];
}

/** Without `[head]`, the probe input is shown even if it is not in use, so that it can be tried first. */
function sensors([gripper, probe, hasHead]) {
  const { has_plug_sensor, has_lift_sensor, sees_plug, seen_raised } = gripper;
  if (!hasHead) return lamp("sensor", probe, say(has_plug_sensor ? "sensor.fitted" : "sensor.unused"));
  return [
    has_plug_sensor ? lamp("sensor", sees_plug) : html("p", { class: "small" }, say("sensor.unused")),
    has_lift_sensor && lamp("lift_sensor", seen_raised),
  ];
}

function lamp(kind, active, remark) {
  const reading = active === null ? "unread" : active ? "active" : "quiet";
  return div(
    "sensor",
    html("i", { class: Boolean(active) && "active" }, active && icon("check")),
    div("", html("strong", {}, say(`${kind}.${reading}`)), remark && html("p", { class: "small" }, remark)),
  );
}
