// The history screen: a period, and its totals, its trays or its faults. Or else the cells still in doubt.

import { button, choice, disabledIf, div, fill, html } from "../dom.js";
import { icon, iconButton } from "../icons.js";
import { onScan } from "../scanner.js";
import { showProblem } from "../toast.js";
import { say } from "../language.js";
import { openExport } from "./export.js";
import { doubtList, faultList, trayList } from "./lists.js";
import { after, before, nameOf, periodAt, SPANS } from "./period.js";
import { openDetails, openSearch } from "./details.js";
import { totals } from "./totals.js";

const PAGES = { totals, trays: trayList, faults: faultList, doubts: doubtList };
const REFRESH_MS = 15_000;

let page = "totals";

export function historyScreen() {
  const [stepper, content] = [div("stepper"), div("page")];
  let period = periodAt("shift", Date.now());
  let latest, timer;

  async function load() {
    clearTimeout(timer);
    toolbar.hidden = page === "doubts"; // they are of all time
    const asked = PAGES[page](period, load).catch(showProblem);
    latest = asked;
    const drawn = await asked;
    if (asked !== latest || !content.isConnected) return;
    fill(content, drawn);
    if (page === "totals" && period.until > Date.now())
      timer = setTimeout(() => content.isConnected && refresh(), REFRESH_MS);
  }

  /** A screen that is left open goes on to the next shift or day. */
  const refresh = () => (period.until > Date.now() ? load() : turnTo(periodAt(period.span, Date.now())));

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
  const toolbar = div("toolbar", stepper, spans);
  turnTo(period);
  const menu = div("menu", choice(named(Object.keys(PAGES)), page, open, "tabs"), tools);
  return onScan(div("paged history", menu, div("body", toolbar, content)), openDetails);
}
