// The band that says, on every screen and over any dialog, that a rig in a line moves without being asked again.

import { div, html } from "./dom.js";
import { icon } from "./icons.js";
import { say } from "./language.js";
import { view } from "./live.js";

const mayMove = ({ state, line }) => state === "suspended" || (state === "execute" && Boolean(line));

export const warning = () =>
  view(
    div(""),
    mayMove,
    (may) => may && html("p", { role: "alert" }, html("strong", {}, icon("warning"), say("step.keep_clear"))),
  );
