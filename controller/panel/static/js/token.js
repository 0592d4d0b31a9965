// Asks for the operator token. It is kept in this browser, and is never put in an address.

import { send, token } from "./api.js";
import { openDialog } from "./dialog.js";
import { fill, html } from "./dom.js";
import { connect } from "./live.js";
import { say } from "./language.js";

const POSSIBLE = /^[!-~]+$/; // what a rig file allows, and all that a header can carry

export function tokenForm(done = () => {}) {
  const input = html("input", { type: "password", required: true, autocomplete: "current-password" });
  const message = html("p", { class: "wrong", role: "alert" });
  async function onsubmit(event) {
    event.preventDefault();
    const [before, offered] = [token.get(), input.value.trim()];
    if (!POSSIBLE.test(offered)) return fill(message, say("token.wrong"));
    token.set(offered);
    try {
      await send("GET", "status");
    } catch (problem) {
      token.set(before ?? "");
      return fill(message, problem.status === 401 ? say("token.wrong") : problem.message);
    }
    connect();
    done();
  }
  return html(
    "form",
    { class: "token", onsubmit },
    html("p", {}, say("token.why")),
    html("label", {}, say("token.label"), input),
    message,
    html("button", { class: "primary" }, say("token.unlock")),
  );
}

export function askForToken() {
  const close = openDialog(
    "narrow",
    say("token.title"),
    tokenForm(() => close()),
  );
}
