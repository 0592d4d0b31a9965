// The trays and the faults of a period, a page at a time, and the trays that are still in doubt.

import { ask } from "../api.js";
import { button, div, html } from "../dom.js";
import { duration, moment, minutesAndSeconds } from "../format.js";
import { icon } from "../icons.js";
import { faultName } from "../notices.js";
import { attempt } from "../toast.js";
import { detail, fitted, phrase, say } from "../language.js";
import { live } from "../live.js";
import { openCells } from "../trays/cells.js";
import { FollowedTray } from "../trays/followed.js";
import { joined, stateOf, visitOf } from "../trays/words.js";
import { queryOf } from "./period.js";
import { openDetails, workOn } from "./details.js";

const PAGE = 50;
const MOST_DOUBTS = 200;

const detailsOf = ({ id, visit }) => attempt(() => openDetails(id, visit));

export const trayList = (period) => list("trays", period, (tray) => trayLine(tray, detailsOf(tray)));
export const faultList = (period) => list("faults", period, faultLine);

async function list(table, period, line) {
  const query = { ...queryOf(period), limit: PAGE, offset: 0 };
  const more = button("more", attempt(extend), say("history.more"));
  const element = div(`card list ${table}`, more);
  async function extend() {
    more.disabled = true;
    const rows = await ask("GET", `history/${table}`, { query }).finally(() => (more.disabled = false));
    // Ending the period at its newest row keeps what happens meanwhile from shifting the later pages.
    if (rows.length && !query.offset)
      query.until = new Date(Date.parse(rows[0].finished_at ?? rows[0].at) + 1).toISOString();
    query.offset += rows.length;
    more.before(...rows.map(line));
    more.hidden = rows.length < PAGE;
  }
  await extend();
  return query.offset ? element : div("card list", html("p", { class: "nothing" }, say("history.nothing")));
}

/** Finished trays whose doubts nobody has settled. `reload` is called after each answer. */
export async function doubtList(_, reload) {
  const trays = await ask("GET", "history/doubts", { query: { limit: MOST_DOUBTS } });
  const settle = ({ id }) => attempt(async () => openCells(await FollowedTray.find(id), null, reload));
  const lines = trays.map((tray) => trayLine(tray, settle(tray)));
  return div("card list trays", lines.length ? lines : html("p", { class: "nothing" }, say("history.no_doubts")));
}

const trayLine = (tray, open) =>
  button(
    "line",
    open,
    html("time", {}, moment(tray.finished_at)),
    div(
      "which",
      fitted(tray.id),
      html("span", {}, joined(say(`role.${tray.role}`), say("queue.type", tray), visitOf(tray))),
    ),
    div(
      "result",
      badges(tray),
      html("span", {}, joined(workOn(tray), tray.cycle_s > 0 && minutesAndSeconds(tray.cycle_s))),
    ),
    icon("right"),
  );

function badges(tray) {
  const { role, state, in_doubt, unknown, holes_after } = tray;
  const type = live.tray_types[tray.tray_type];
  const good = type ? type.rows * type.columns - holes_after - unknown.length : 0;
  const ungraded = role === "target" && !tray.wrong_tray ? unknown.length - in_doubt.length : 0;
  const unusual = state === "cancelled" || (role === "supply" && good > 0);
  return div(
    "badges",
    in_doubt.length > 0 && html("span", { class: "badge" }, say("history.in_doubt", { n: in_doubt.length })),
    ungraded > 0 && html("span", { class: "badge" }, say("history.unknown", { n: ungraded })),
    unusual && html("span", { class: "counter" }, stateOf({ ...tray, good })),
  );
}

const faultLine = ({ at, kind, cause, tray, lost_s }) =>
  div(
    "line",
    html("time", {}, moment(at)),
    div(
      "",
      html("strong", {}, faultName(kind)),
      tray != null && html("p", { class: "small" }, phrase("history.while_filling", { tray })),
      kind !== "abort" && detail(cause),
    ),
    lost_s != null && div("result", say("history.lost", { time: duration(lost_s) })),
  );
