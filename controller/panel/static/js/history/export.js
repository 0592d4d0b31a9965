// Saves a table of the period as CSV. It is fetched rather than linked to, because a link cannot carry the token.

import { send } from "../api.js";
import { openDialog } from "../dialog.js";
import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { live } from "../live.js";
import { attempt } from "../toast.js";
import { say } from "../language.js";
import { nameOf, queryOf } from "./period.js";

const TABLES = ["trays", "transfers", "pulls", "faults", "spells"];
const KEPT_MS = 60_000;

export function openExport(period) {
  const offer = (table) =>
    button(
      "",
      attempt(() => save(table, queryOf(period))),
      icon("download"),
      say(`export.${table}`),
    );
  const tables = TABLES.filter((table) => table !== "pulls" || live.waste);
  openDialog("narrow", say("export.title", { period: nameOf(period) }), div("stack", tables.map(offer)));
}

async function save(table, query) {
  const response = await send("GET", `history/${table}.csv`, { query, timeoutMs: null });
  const href = URL.createObjectURL(await response.blob());
  html("a", { href, download: `${table}-${query.since.slice(0, 10)}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}
