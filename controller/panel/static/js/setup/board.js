// The board's settings, against the rig file and against the board as it was commissioned.

import { confirmFirst } from "../dialog.js";
import { button, div, html } from "../dom.js";
import { NONE } from "../format.js";
import { view } from "../live.js";
import { known, language, say } from "../language.js";
import { inChinese } from "../messages.js";
import { obstacleNotice, outcomeLine } from "./parts.js";
import { act, always, whenFree } from "./state.js";

const translated = (english) => (language === "zh" ? inChinese(english) : english);
const worded = (key, english) => (known(`setting.${key}`) ? say(`setting.${key}`) : translated(english));

const afterAsking = (classes, key, action) =>
  button(classes, () => confirmFirst(say(key), say(`${key}.meaning`), say(key), act(action)), say(key));

export const boardIsRight = ({ setup }) =>
  setup.board.connected && !setup.board_changes.length && setup.settings.every(({ agrees }) => agrees);

export const boardStep = () =>
  view(
    div("card task"),
    ({ setup }) => setup.board_changes,
    (changes) => [obstacleNotice(false), changes.length ? changedBoard(changes) : settings()],
  );

function settings() {
  const anyToWrite = (setup) => setup.settings.some(({ agrees, writable }) => writable && !agrees);
  return [
    view(div("findings"), ({ setup }) => [setup.board, setup.settings], settingsSummary),
    view(div("list"), ({ setup }) => setup.settings, settingsTable),
    whenFree(anyToWrite, "buttons", afterAsking("primary", "board.write", "write_settings")),
  ];
}

function changedBoard(changes) {
  const cells = ({ key, meaning, actual, remembered }) => [key, worded(key, meaning), actual || NONE, remembered];
  const rows = changes.map((change) => tableRow(cells(change), true));
  const restore = button("primary", act("restore_board"), say("board.restore"));
  return [
    outcomeLine("error", say("board.changed")),
    div("list", table("remembered", rows)),
    whenFree(always, "buttons", afterAsking("", "board.accept", "accept_board"), restore),
  ];
}

function settingsSummary([{ connected, firmware }, settings]) {
  const wrong = settings.filter(({ agrees }) => !agrees);
  const level = wrong.some(({ essential }) => essential) ? "error" : wrong.length ? "warning" : "fine";
  return (
    connected && outcomeLine(level, say(wrong.length ? "board.differs" : "board.agrees", { firmware, n: wrong.length }))
  );
}

function settingsTable(settings) {
  const urgency = ({ agrees, essential }) => (agrees ? 2 : essential ? 0 : 1);
  const rows = [...settings].sort((one, other) => urgency(one) - urgency(other)).map(settingRow);
  return rows.length > 0 && table("wanted", rows);
}

function settingRow({ key, meaning, actual, wanted, agrees, essential, advice, writable }) {
  const why = !agrees && html("p", { class: "small" }, writable ? worded(`${key}.advice`, advice) : translated(advice));
  const essentialBadge = !agrees && essential && html("span", { class: "badge" }, say("board.essential"));
  return tableRow([key, [worded(key, meaning), essentialBadge, why], actual, wanted], !agrees);
}

function table(lastHeading, rows) {
  const headings = ["setting", "actual", lastHeading].map((name) =>
    html("th", { colspan: name === "setting" && 2 }, say(`board.${name}`)),
  );
  return html("table", {}, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, rows));
}

const tableRow = (cells, differs) =>
  html(
    "tr",
    { class: differs && "differs" },
    cells.map((cell) => html("td", {}, cell)),
  );
