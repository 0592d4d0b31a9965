// The queue: its front on the run screen, and all of it in a dialog.

import { openDialog } from "../dialog.js";
import { button, disabledIf, div, html } from "../dom.js";
import { icon, iconButton } from "../icons.js";
import { fitted, say, shortened } from "../language.js";
import { view } from "../live.js";
import { attempt } from "../toast.js";
import { confirmChange, moveTo } from "../trays/queueing.js";
import { openTray } from "../trays/sheet.js";
import { joined, summaryOf, visitOf } from "../trays/words.js";
import { rejectedBadge, rejectedButton } from "./rejections.js";
import { openUpload } from "./upload.js";

const FRONT = 8;
const LONGEST_ID = 36;

export const queueCard = () =>
  html(
    "section",
    { class: "card queue" },
    view(
      button("heading", openQueue),
      (rig) => [rig.queued, rig.rejected.length],
      ([n, rejected]) => [
        say("queue.title"),
        html("span", { class: "counter" }, n),
        rejectedBadge(rejected),
        icon("right"),
      ],
    ),
    view(
      div("front"),
      (rig) => rig.queue.slice(0, FRONT),
      (front) => (front.length ? front.map(frontLine) : div("line", html("span", {}, say("queue.empty")))),
    ),
  );

const opening = ({ id }) => attempt(() => openTray(id));

const frontLine = (tray) =>
  button(
    "line",
    opening(tray),
    html("span", {}, say(`role.${tray.role}`)),
    fitted(tray.id),
    html("span", {}, summaryOf(tray)),
  );

function openQueue() {
  const more = view(
    html("p", { class: "small" }),
    (rig) => rig.queued - rig.queue.length,
    (n) => n > 0 && say("queue.more", { n }),
  );
  openDialog(
    "queue-sheet",
    say("queue.title"),
    div("columns", column("target"), column("supply"), more),
    rejectedButton(),
  );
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
  const moving = (position) => attempt(() => moveTo(tray, position));
  return html(
    "li",
    {},
    button(
      "which",
      opening(tray),
      html("bdi", { title: tray.id }, shortened(tray.id, LONGEST_ID)),
      html("span", {}, joined(say("queue.type", tray), summaryOf(tray), visitOf(tray))),
    ),
    div(
      "acts",
      disabledIf(index === 0, iconButton("first", say("queue.first"), moving(1))),
      disabledIf(index === 0, iconButton("up", say("queue.earlier"), moving(index))),
      iconButton("close", say("change.remove"), () => confirmChange("remove", tray)),
    ),
  );
}
