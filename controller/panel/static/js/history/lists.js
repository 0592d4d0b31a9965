// The trays and the faults of a period, a page at a time.

import { ask } from "../api.js";
import { button, div, html } from "../dom.js";
import { moment, minutesAndSeconds } from "../format.js";
import { icon } from "../icons.js";
import { faultName } from "../notices.js";
import { attempt } from "../toast.js";
import { detail, fitted, say } from "../language.js";
import { queryOf } from "./period.js";
import { openDetails } from "./details.js";

const PAGE = 50;

export const trayList = (period) => list("trays", period, trayLine);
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

const trayLine = (tray) =>
  button(
    "line",
    attempt(() => openDetails(tray.id)),
    html("time", {}, moment(tray.finished_at)),
    div("which", fitted(tray.id), html("span", {}, say(`role.${tray.role}`), " · ", say("queue.type", tray))),
    div(
      "result",
      stateBadge(tray),
      html(
        "span",
        {},
        say(`details.${tray.role}.moved`, tray),
        tray.cycle_s > 0 && ` · ${minutesAndSeconds(tray.cycle_s)}`,
      ),
    ),
    icon("right"),
  );

function stateBadge({ state, in_doubt }) {
  if (in_doubt.length) return html("span", { class: "badge" }, say("history.in_doubt", { n: in_doubt.length }));
  return state === "cancelled" && html("span", { class: "counter" }, say("tray.target.cancelled"));
}

const faultLine = ({ at, kind, cause }) =>
  div(
    "line",
    html("time", {}, moment(at)),
    div("", html("strong", {}, faultName(kind)), kind !== "abort" && detail(cause)),
  );
