// Covers the screen whenever what it shows may be out of date.

import { byId, div, html } from "./dom.js";
import { clock } from "./format.js";
import { icon } from "./icons.js";
import { view } from "./live.js";
import { tokenForm } from "./token.js";
import { say } from "./language.js";

export const cover = () =>
  view(
    div(""),
    (rig) => rig.link,
    (link) => {
      byId("work").inert = link !== "up";
      return { lost, locked }[link]?.();
    },
  );

const lost = () =>
  html(
    "section",
    { class: "lost", role: "alert" },
    html("h2", {}, icon("warning"), say("link.lost")),
    html("p", {}, say("link.lost.meaning")),
    html("p", { class: "small" }, say("link.lost.since", { time: clock(Date.now()) })),
  );

const locked = () =>
  html("section", { class: "locked" }, html("h2", {}, icon("lock"), say("token.operator")), tokenForm("operator"));
