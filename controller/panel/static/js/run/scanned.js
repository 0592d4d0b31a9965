// What a scanned id does on the run screen. It chooses a tray, and never gives the rig a command.

import { ask, path } from "../api.js";
import { closeDialogs } from "../dialog.js";
import { html } from "../dom.js";
import { phrase } from "../language.js";
import { live } from "../live.js";
import { toneOf } from "../notices.js";
import { showSuccess, showWarning } from "../toast.js";
import { leftIn } from "../trays/followed.js";
import { confirmChange, moveTo } from "../trays/queueing.js";
import { nextWords } from "../trays/sheet.js";

export async function pickScanned(id) {
  const tray = await ask("GET", path`trays/${id}`).catch(unlessUnknown);
  const values = { tray: id };
  closeDialogs();
  if (tray?.id !== id) showWarning(phrase("scan.unknown", values));
  else if (tray.state === "queued") await makeNext(tray);
  else if (tray.state === "active") showSuccess(phrase("scan.on_bed", values));
  else if (leftIn(tray)) confirmChange("bring_back", tray);
  else showWarning(phrase("scan.finished", values));
}

async function makeNext(tray) {
  await moveTo(tray, 1);
  // At rest, whoever scans a tray has probably put it down, where the rig still expects another.
  const expected = toneOf(live) !== "moving" && live[tray.role];
  if (expected) showWarning(nextWords(tray), html("p", {}, phrase("scan.expected", { tray: expected.id })));
  else showSuccess(nextWords(tray));
}

function unlessUnknown(problem) {
  if (problem.status !== 404) throw problem;
}
