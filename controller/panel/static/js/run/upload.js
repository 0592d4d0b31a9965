// Sends grade maps from files. Each is named after its file, and the name can be changed before it goes.

import { ask, Problem } from "../api.js";
import { openDialog } from "../dialog.js";
import { button, disabledIf, div, fill, html } from "../dom.js";
import { icon } from "../icons.js";
import { attempt, showProblem } from "../toast.js";
import { detail, say } from "../language.js";
import { openTray } from "../trays/sheet.js";
import { stateOf, summaryOf } from "../trays/words.js";

export function openUpload(role) {
  const list = div("uploads");
  const chooser = html("input", { type: "file", multiple: true, hidden: true, onchange: chosen });
  const type = html("input", { type: "text", placeholder: say("upload.type.usual") });
  const go = disabledIf(true, button("primary", sendAll, icon("upload"), say("upload.send")));
  let waiting = [];

  function chosen() {
    waiting = [...chooser.files].map((file) => new Upload(file));
    chooser.value = "";
    fill(
      list,
      waiting.map((upload) => upload.element),
    );
    go.disabled = !waiting.length;
  }

  async function sendAll() {
    go.disabled = true;
    for (const upload of waiting) await upload.send(role, type.value.trim() || null); // in turn: that is the queue's order
    waiting = waiting.filter((upload) => !upload.sent);
    go.disabled = !waiting.length;
  }

  const choose = button("", () => chooser.click(), say("upload.choose"));
  const footer = div("buttons", html("label", {}, say("upload.type"), type), choose, go);
  fill(list, html("p", { class: "nothing" }, say("upload.formats")));
  openDialog("upload", say(`upload.${role}`), chooser, list, footer);
}

class Upload {
  constructor(file) {
    this.file = file;
    this.id = html("input", { type: "text", value: file.name.replace(/\.[^.]*$/, "") });
    this.outcome = html("div", { role: "status" });
    this.element = div("", html("label", {}, say("upload.id", { file: file.name }), this.id), this.outcome);
  }

  async send(role, tray_type) {
    try {
      const tray = await ask("POST", "trays", { query: { role, id: this.id.value, tray_type }, body: this.file });
      this.sent = this.id.disabled = true;
      if (tray.admission === "known") this.showKnown(tray);
      else this.show("fine", "check", `${say(`upload.${tray.admission}`)} · ${summaryOf(tray)}`, tray.notes);
    } catch (problem) {
      if (!(problem instanceof Problem) || problem.status === 403) showProblem(problem);
      this.show("bad", "warning", say("upload.rejected"), [problem.message]);
      this.outcome.scrollIntoView({ block: "nearest" });
    }
  }

  showKnown(tray) {
    const open = attempt(() => openTray(tray.id));
    const headline = say("upload.known", { state: stateOf(tray) });
    this.show("doubtful", "note", headline, [], button("", open, say("tray.show"), icon("right")));
  }

  show(classes, sign, headline, notes, offer) {
    const words = div("", html("strong", {}, headline), notes.map(detail));
    fill(this.outcome, div(`outcome ${classes}`, icon(sign), words, offer));
  }
}
