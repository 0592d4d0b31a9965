// The first steps: the board's settings, homing, and the gripper with its sensor.

import { confirmFirst } from "../dialog.js";
import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { view } from "../live.js";
import { known, say } from "../language.js";
import { jogPad } from "./jog.js";
import { obstacleNotice, instruction, outcomeLine } from "./parts.js";
import { act, always, homed, whenFree } from "./state.js";

export function boardStep() {
  const write = () =>
    confirmFirst(say("board.write"), say("board.write.meaning"), say("board.write"), act("write_settings"));
  const anyWrong = (setup) => setup.settings.some(({ agrees }) => !agrees);
  return div(
    "card task",
    obstacleNotice(false),
    view(div("findings"), ({ setup }) => [setup.board, setup.settings], settingsSummary),
    view(div("list"), ({ setup }) => setup.settings, table),
    whenFree(anyWrong, "buttons", button("primary", write, say("board.write"))),
  );
}

function settingsSummary([{ connected, firmware }, settings]) {
  const wrong = settings.filter(({ agrees }) => !agrees);
  const level = wrong.some(({ essential }) => essential) ? "error" : wrong.length ? "warning" : "fine";
  return (
    connected && outcomeLine(level, say(wrong.length ? "board.differs" : "board.agrees", { firmware, n: wrong.length }))
  );
}

function table(settings) {
  const urgency = ({ agrees, essential }) => (agrees ? 2 : essential ? 0 : 1);
  const headings = ["setting", "actual", "wanted"].map((name) =>
    html("th", { colspan: name === "setting" && 2 }, say(`board.${name}`)),
  );
  const rows = [...settings].sort((one, other) => urgency(one) - urgency(other)).map(row);
  return rows.length > 0 && html("table", {}, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, rows));
}

function row({ key, meaning, actual, wanted, agrees, essential, advice }) {
  const worded = (part, english) => (known(`setting.${key}${part}`) ? say(`setting.${key}${part}`) : english);
  const why = !agrees && html("p", { class: "small" }, worded(".advice", advice));
  const essentialBadge = !agrees && essential && html("span", { class: "badge" }, say("board.essential"));
  const cells = [key, [worded("", meaning), essentialBadge, why], actual, wanted];
  return html(
    "tr",
    { class: !agrees && "differs" },
    cells.map((cell) => html("td", {}, cell)),
  );
}

export const homeStep = () => [
  div(
    "card task",
    instruction(say("home.how")),
    obstacleNotice(false),
    view(
      div("findings"),
      ({ setup }) => setup.board.homed,
      (done) => done && outcomeLine("fine", say("home.done")),
    ),
    whenFree(always, "buttons", button("primary", act("home"), icon("home"), say("home.go"))),
  ),
  jogPad(),
];

export const gripperStep = () => [
  div(
    "card task",
    instruction(say("gripper.how")),
    obstacleNotice(),
    view(
      div("sensor"),
      (rig) => [rig.board.sensor, rig.setup.sensor_fitted],
      ([active, fitted]) => [
        html("i", { class: active && "active" }, active && icon("check")),
        div(
          "",
          html("strong", {}, say(active ? "sensor.active" : "sensor.quiet")),
          html("p", { class: "small" }, say(fitted ? "sensor.fitted" : "sensor.unused")),
        ),
      ],
    ),
    whenFree(
      homed,
      "buttons",
      ["close", "open"].map((way) => button("primary", act(`${way}_gripper`), say(`gripper.${way}`))),
    ),
  ),
  jogPad(),
];
