// Asks for a token. It is kept in this browser, and is never put in an address.

import { ask, token } from "./api.js";
import { openDialog } from "./dialog.js";
import { div, fill, html } from "./dom.js";
import { icon } from "./icons.js";
import { say } from "./language.js";
import { connect, update } from "./live.js";

const POSSIBLE = /^[!-~]+$/; // what a rig file allows, and all that a header can carry

/** `kind` is "operator" or "integrator". The first takes any of the rig's tokens. */
export function tokenForm(kind, done = () => {}) {
  const input = html("input", { type: "password", required: true, autocomplete: "current-password" });
  const message = html("p", { class: "wrong", role: "alert" });
  async function onsubmit(event) {
    event.preventDefault();
    const offered = input.value.trim();
    try {
      const role = POSSIBLE.test(offered) && (await ask("GET", "access", { bearer: offered })).role;
      if (!role || (kind === "integrator" && role !== kind)) return fill(message, say(`token.${kind}.wrong`));
      if (kind === "integrator") token.lend(offered);
      else token.set(offered);
      update({ role });
    } catch (problem) {
      return fill(message, problem.status === 401 ? say(`token.${kind}.wrong`) : problem.message);
    }
    connect();
    done();
  }
  return html(
    "form",
    { class: "token", onsubmit },
    html("p", {}, say(`token.${kind}.why`)),
    html("label", {}, say("token.label"), input),
    message,
    html("button", { class: "primary" }, say("token.unlock")),
  );
}

export function askForToken() {
  const close = openDialog(
    "narrow",
    say("token.operator"),
    tokenForm("operator", () => close()),
  );
}

/** What stands in the place of the set-up screen for anyone but the integrator. */
export const setupGate = () =>
  div("card gate", html("h1", {}, icon("lock"), say("token.integrator")), tokenForm("integrator"));

export function lockSetup() {
  token.takeBack();
  update({ role: null });
  connect();
}
