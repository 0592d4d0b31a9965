// The queue: its front on the run screen, and all of it in a dialog, with the maps that were rejected.

import { ask, path } from "../api.js";
import { confirmFirst, openDialog } from "../dialog.js";
import { button, disabledIf, div, html } from "../dom.js";
import { moment } from "../format.js";
import { icon, iconButton } from "../icons.js";
import { live, view } from "../live.js";
import { attempt } from "../toast.js";
import { detail, fitted, phrase, say, shortened } from "../language.js";
import { openUpload } from "./upload.js";

const FRONT = 10;
const LONGEST_ID = 36;

/** Rejections stay in the status, so the panel remembers which of them the operator has been shown. */
const unseen = (rig) =>
  rig.rejected.filter(({ at }) => Date.parse(at) > Number(sessionStorage.getItem("rejections seen")));

export const queueCard = () =>
  view(
    button("card queue", openQueue),
    (rig) => [rig.queue.slice(0, FRONT), rig.queued, unseen(rig).length],
    ([front, n, rejected]) => [
      div(
        "heading",
        html("strong", {}, say("queue.title")),
        html("span", { class: "counter" }, n),
        rejected > 0 && html("span", { class: "badge" }, icon("warning"), say("queue.rejected.count", { n: rejected })),
        icon("right"),
      ),
      div("front", n ? front.map(frontLine) : div("line", html("span", {}, say("queue.empty")))),
    ],
  );

const frontLine = (tray) =>
  div("line", html("span", {}, say(`role.${tray.role}`)), fitted(tray.id), html("span", {}, summary(tray)));

const summary = (tray) => say(`queue.${tray.role}.summary`, tray);

function openQueue() {
  const rejected = view(div("rejections"), (rig) => rig.rejected, rejections);
  const lines = div("columns", column("target"), column("supply"));
  const more = view(
    html("p", { class: "small" }),
    (rig) => rig.queued - rig.queue.length,
    (n) => n > 0 && say("queue.more", { n }),
  );
  openDialog(
    "queue-sheet",
    say("queue.title"),
    unseen(live).length ? [rejected, lines, more] : [lines, more, rejected],
  );
  if (live.rejected.length) sessionStorage.setItem("rejections seen", Date.parse(live.rejected[0].at));
}

const column = (role) =>
  html(
    "section",
    { class: role },
    div(
      "heading",
      html("h3", {}, say(`queue.${role}`)),
      button("", () => openUpload(role), icon("upload"), say("upload.add")),
    ),
    view(
      html("ol"),
      (rig) => rig.queue.filter((tray) => tray.role === role),
      (trays) => (trays.length ? trays.map(entry) : html("li", { class: "nothing" }, say("queue.empty"))),
    ),
  );

function entry(tray, index) {
  const moveTo = (position) => attempt(() => ask("PUT", path`trays/${tray.id}/position`, { json: { position } }));
  const cancel = attempt(() => ask("DELETE", path`trays/${tray.id}`));
  const meaning = () => phrase("queue.remove.meaning", { tray: tray.id });
  return html(
    "li",
    {},
    div(
      "which",
      html("bdi", { title: tray.id }, shortened(tray.id, LONGEST_ID)),
      html("span", {}, say("queue.type", tray), " · ", summary(tray)),
    ),
    disabledIf(index === 0, iconButton("first", say("queue.first"), moveTo(1))),
    disabledIf(index === 0, iconButton("up", say("queue.earlier"), moveTo(index))),
    iconButton("close", say("queue.remove"), () =>
      confirmFirst(say("queue.remove"), meaning(), say("queue.remove"), cancel),
    ),
  );
}

const rejections = (rejected) =>
  rejected.length > 0 && [
    html("h3", {}, say("queue.rejected")),
    rejected.map(({ at, id, reason }) =>
      div("outcome bad", icon("warning"), div("", html("bdi", {}, id), html("time", {}, moment(at)), detail(reason))),
    ),
  ];
