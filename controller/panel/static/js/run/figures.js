// Progress on the target tray, the time left and the rate.

import { div, html } from "../dom.js";
import { count, NONE, minutesAndSeconds } from "../format.js";
import { view } from "../live.js";
import { say } from "../language.js";
import { lastAt } from "./stations.js";

export const figure = (value, name) => div("figure", html("strong", {}, value), html("span", {}, name));

export const figures = () =>
  view(html("section", { class: "card figures" }), progress, ({ planted, wanted, leftS, perHour }) => [
    figure(wanted == null ? NONE : [planted, html("small", {}, `/${wanted}`)], say("figure.planted")),
    figure(leftS ? minutesAndSeconds(leftS) : NONE, say("figure.time_left")),
    figure(count(perHour), say("figure.per_hour")),
    html("progress", {
      value: wanted === 0 ? 1 : (planted ?? 0),
      max: wanted || 1,
      "aria-label": say("figure.planted"),
    }),
  ]);

function progress(rig) {
  const tray = rig.drawn_target?.wrong_tray ? null : lastAt(rig, "target");
  return {
    planted: tray?.moved,
    wanted: tray && tray.moved + tray.holes + tray.in_doubt.length,
    leftS: rig.left_s,
    perHour: rig.seedlings_per_hour,
  };
}
