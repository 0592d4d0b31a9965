// One tray, large enough to compare with the real one, and what can be done with it now.

import { openDialog } from "../dialog.js";
import { button, div, fill, html } from "../dom.js";
import { icon } from "../icons.js";
import { fitted, phrase, say } from "../language.js";
import { live, view } from "../live.js";
import { attempt, showSuccess } from "../toast.js";
import { openCells } from "./cells.js";
import { markAt, wholeTray } from "./drawing.js";
import { FollowedTray, isFinished, leftIn } from "./followed.js";
import { Grid } from "./grid.js";
import { confirmChange, moveTo } from "./queueing.js";
import { joined, stateOf, summaryOf, titleOf, visitOf } from "./words.js";

export async function openTray(id) {
  const tray = await FollowedTray.find(id);
  const { drawing, element } = wholeTray(Grid.of(tray.now()), (cell) => openCells(tray, cell));
  const facts = div("facts");
  const offers = view(
    div("stack"),
    (rig) => tray.now(rig) && offered(tray.now(rig), rig),
    (now) => now && buttons(tray, now, () => close()),
  );
  const close = openDialog(
    "tray-sheet",
    titleOf(tray.now()),
    div("frame", element),
    div("beside-picker", facts, offers),
  );
  const show = (now) => {
    drawing.show((cell) => markAt(now, cell));
    fill(facts, factsOf(now));
  };
  tray.follow(element, show, close);
}

const factsOf = (tray) => [
  html("h3", {}, summaryOf(tray)),
  html("p", {}, joined(stateOf(tray), say("queue.type", tray), visitOf(tray))),
  tray.unknown.length > 0 && html("p", {}, say("history.unknown", { n: tray.unknown.length })),
  html("p", { class: "small acts" }, say("tray.touch_a_cell")),
];

function offered(tray, rig) {
  const last = rig[`drawn_${tray.role}`];
  const isAsked = rig[`asked_${tray.role}`]?.id === tray.id;
  const changes = {
    remove: tray.state === "queued",
    bring_back: isFinished(tray) && leftIn(tray) > 0,
    set_aside: tray.state === "active" && tray.role === "supply",
    give_up: tray.state === "active" && tray.role === "target",
    wrong: tray.state === "active" || (isFinished(tray) && tray.moved + tray.pulled > 0),
  };
  return {
    canBeNext: tray.state === "queued" && rig.queue.find(({ role }) => role === tray.role)?.id !== tray.id,
    changes: Object.keys(changes).filter((change) => changes[change]),
    previous: isAsked && last.id !== tray.id && last.id,
  };
}

function buttons(tray, { canBeNext, changes, previous }, close) {
  const makeNext = attempt(async () => {
    const moved = tray.now();
    await moveTo(moved, 1);
    close();
    showSuccess(nextWords(moved));
  });
  const openPrevious = attempt(async () => {
    close();
    await openTray(previous);
  });
  return [
    canBeNext && button("primary acts", makeNext, icon("first"), say("queue.first")),
    changes.map((change) => button("acts", () => confirmChange(change, tray.now(), close), say(`change.${change}`))),
    previous &&
      button(
        "previous",
        openPrevious,
        div("", html("span", {}, say("tray.previous")), fitted(previous)),
        icon("right"),
      ),
  ];
}

/** A tray that is unfinished on the bed comes before any in the queue. */
export const nextWords = ({ id, role }) =>
  live[role] ? phrase("tray.is_next_after", { tray: id, other: live[role].id }) : phrase("tray.is_next", { tray: id });
