// A page that teaches a list of positions, one after another.

import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { live, update, view } from "../live.js";
import { attempt } from "../toast.js";
import { say } from "../language.js";
import { jogPad } from "./jog.js";
import { chosenIf, findings, obstacleNotice, instruction } from "./parts.js";
import { homed, teach, whenFree } from "./state.js";

/**
 * Each of `places` has a `name`, `how` to find it, the `teaching` to send, a way to `go` near it, and `shown`, which
 * takes [its value as text, whether it is fresh] from the set-up state. `codes` are the findings that concern the page.
 */
export function teachingList(page, places, goLabel, codes) {
  const key = `${page}Index`;
  const index = (rig) => rig[key] ?? 0;
  const teachAt = async (typed) => {
    const taught = index(live);
    await teach({ ...places[taught].teaching, ...typed });
    update({ [key]: Math.min(taught + 1, places.length - 1) });
  };
  const line = ({ name, shown }, n) =>
    view(
      chosenIf(
        (rig) => index(rig) === n,
        button("", () => update({ [key]: n })),
      ),
      (rig) => shown(rig.setup),
      ([value, fresh]) => [html("span", {}, name), fresh && icon("check"), html("b", {}, value)],
    );
  const task = div(
    "card task",
    view(instruction(), index, (n) => places[n].how),
    obstacleNotice(),
    findings(({ code, level }) => codes.includes(code) && level === "error"),
    div("place-list", places.map(line)),
    whenFree(
      homed,
      "buttons",
      button("", () => places[index(live)].go(), goLabel),
      button("primary", attempt(teachAt), icon("aim"), say("setup.teach")),
    ),
  );
  return [task, jogPad(teachAt)];
}
