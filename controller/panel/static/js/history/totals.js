// A period's totals, with a chart of its throughput and one of where its time went.

import { ask } from "../api.js";
import { div, html } from "../dom.js";
import { clock, count, duration, percent, weekday } from "../format.js";
import { figure } from "../run/figures.js";
import { known, say } from "../language.js";
import { live } from "../live.js";
import { queryOf } from "./period.js";

const MOST_LABELS = 8;
const RATIOS = ["availability", "performance", "quality"];
const IN_A_LINE = ["starved", "blocked"];
const BY_HAND = ["tray_change", "supply_change"];

export async function totals(period) {
  const report = await ask("GET", "history/totals", { query: { ...queryOf(period), parts: period.parts } });
  const { planted, trays, pulled, lost, faults, time_s } = report;
  const perHour = time_s.running ? (3600 * planted) / time_s.running : null;
  const figures = Object.entries({
    planted,
    trays,
    per_hour: perHour,
    ...((pulled || live.waste) && { pulled }),
    lost,
    faults,
  });
  return div(
    "totals",
    div(
      "card total-figures",
      figures.map(([name, value]) => figure(count(value), say(`totals.${name}`))),
    ),
    chart(throughputTitle(period), throughput(report.parts, period.span)),
    chart(say("totals.time"), timeSpent(time_s)),
    div(
      "card ratios",
      RATIOS.map((name) => figure(percent(report[name]), say(`totals.${name}`))),
    ),
  );
}

function throughputTitle({ span, since, until, parts }) {
  const m = Math.round((until - since) / parts / 60_000);
  return say(span === "week" ? "totals.by_day" : m === 60 ? "totals.by_hour" : "totals.by_minutes", { m });
}

const chart = (title, content) => html("section", { class: "card chart" }, html("h2", {}, title), content);

const nothing = () => html("p", { class: "nothing" }, say("history.nothing"));

function bar(side, share, classes = "") {
  const element = div(`bar ${classes}`);
  element.style[side] = `${100 * share}%`;
  return element;
}

function throughput(parts, span) {
  const most = Math.max(...parts.map((part) => part.planted));
  if (!most) return nothing();
  const every = Math.ceil(parts.length / MOST_LABELS);
  const peak = parts.findIndex((part) => part.planted === most);
  const column = ({ since, until, planted }, n) => {
    const name = span === "week" ? weekday((Date.parse(since) + Date.parse(until)) / 2) : clock(since);
    const filled = bar("height", planted / most);
    if (planted && (every === 1 || n === peak)) filled.append(html("b", {}, count(planted)));
    return html(
      "li",
      { title: `${name}: ${count(planted)}` },
      div("track", filled),
      html("span", {}, n % every === 0 && name),
    );
  };
  return html("ol", { class: "throughput" }, parts.map(column));
}

function timeSpent(seconds) {
  const all = Object.values(seconds).reduce((sum, each) => sum + each);
  if (!all) return nothing();
  const line = ([activity, spent]) =>
    html(
      "li",
      {},
      html("span", {}, known(`activity.${activity}`) ? say(`activity.${activity}`) : activity),
      html("b", {}, duration(spent)),
      div("track", bar("width", spent / all, activity)),
    );
  const possible = ([activity, spent]) => spent > 0 || !(live.line ? BY_HAND : IN_A_LINE).includes(activity);
  return html("ul", { class: "time-spent" }, Object.entries(seconds).filter(possible).map(line));
}
