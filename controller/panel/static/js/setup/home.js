// Proves the emergency stop's contact, homes, and has the order of homing confirmed where the board cannot tell it.

import { button, div } from "../dom.js";
import { icon } from "../icons.js";
import { view } from "../live.js";
import { attempt } from "../toast.js";
import { say } from "../language.js";
import { jogPad } from "./jog.js";
import { obstacleNotice, instruction, outcomeLine } from "./parts.js";
import { act, always, homed, request, whenFree } from "./state.js";

export const homingIsProved = ({ setup }) =>
  setup.board.homed && Boolean(setup.stop_test.input) && setup.homing_order !== "unknown";

export function homeStep() {
  const home = button("primary", act("home"), icon("home"), say("home.go"));
  const task = div(
    "card task",
    instruction(say("home.how")),
    div(
      "list",
      obstacleNotice(false),
      view(div("findings"), ({ setup }) => setup.stop_test, stopTest),
      view(div("findings"), ({ setup }) => setup.board.connected && [setup.homing_order, setup.board.homed], homing),
    ),
    whenFree(always, "buttons", button("", act("test_stop"), say("stop_test.go")), home),
  );
  return [task, jogPad()];
}

function stopTest({ input, waiting, missed }) {
  if (waiting) return outcomeLine("prompt", say("stop_test.waiting"));
  if (missed) return outcomeLine("error", say("stop_test.missed"));
  return input
    ? outcomeLine("fine", say("stop_test.passed", { input: say(`stop_test.input.${input}`) }))
    : outcomeLine("warning", say("stop_test.untested"));
}

function homing(known) {
  if (!known) return null;
  const [order, done] = known;
  if (order !== "unknown") return outcomeLine("fine", say(`home.order.${order}`), done && [" ", say("home.done")]);
  const confirm = attempt(() => request("PUT", "homing-order"));
  const answer = whenFree(homed, "buttons", button("", confirm, say("home.order.confirm")));
  return outcomeLine("warning", say(done ? "home.order.asked" : "home.order.unknown"), done && answer);
}
