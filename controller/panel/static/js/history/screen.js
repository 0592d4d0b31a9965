// The history screen: a period, and its totals, its trays or its faults.

import { button, choice, disabledIf, div, fill, html } from "../dom.js";
import { icon, iconButton } from "../icons.js";
import { showProblem } from "../toast.js";
import { say } from "../language.js";
import { openExport } from "./export.js";
import { faultList, trayList } from "./lists.js";
import { after, before, nameOf, periodAt, SPANS } from "./period.js";
import { openSearch } from "./details.js";
import { totals } from "./totals.js";

const PAGES = { totals, trays: trayList, faults: faultList };
const REFRESH_MS = 15_000;

let page = "totals";

export function historyScreen() {
  const [stepper, content] = [div("stepper"), div("page")];
  let period = periodAt("shift", Date.now());
  let latest, timer;

  async function load() {
    clearTimeout(timer);
    const asked = PAGES[page](period).catch(showProblem);
    latest = asked;
    const drawn = await asked;
    if (asked !== latest || !content.isConnected) return;
    fill(content, drawn);
    if (page === "totals" && period.until > Date.now())
      timer = setTimeout(() => content.isConnected && load(), REFRESH_MS);
  }

  function turnTo(other) {
    period = other;
    fill(
      stepper,
      iconButton("left", say("history.earlier"), () => turnTo(before(period))),
      html("h1", {}, nameOf(period)),
      disabledIf(
        period.until > Date.now(),
        iconButton("right", say("history.later"), () => turnTo(after(period))),
      ),
    );
    load();
  }

  function open(name) {
    page = name;
    load();
  }

  const named = (names) => names.map((name) => [name, say(`history.${name}`)]);
  const spans = choice(named(SPANS), period.span, (span) =>
    turnTo(periodAt(span, Math.min(Date.now(), period.until - 1))),
  );
  const tools = div(
    "tools",
    button("", openSearch, icon("search"), say("history.find")),
    button("", () => openExport(period), icon("download"), say("history.export")),
  );
  turnTo(period);
  const menu = div("menu", choice(named(Object.keys(PAGES)), page, open, "tabs"), tools);
  return div("paged history", menu, div("body", div("toolbar", stepper, spans), content));
}
