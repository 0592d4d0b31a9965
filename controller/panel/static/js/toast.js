// Tells the operator the result of a touch, when the screen would not show it.

import { Problem } from "./api.js";
import { byId, div, fill, html } from "./dom.js";
import { icon } from "./icons.js";
import { live } from "./live.js";
import { findingOf } from "./notices.js";
import { askForToken } from "./token.js";
import { detail, say } from "./language.js";

const SHOWN_MS = { check: 4000, warning: 12_000 };

let timer;

export const showSuccess = (headline) => show("check", headline);

export const showWarning = (headline, more) => show("warning", headline, more);

export function showProblem(problem) {
  if (!(problem instanceof Problem)) throw problem;
  if (problem.status === 403 && live.role === "vision") askForToken();
  const { status, code, values, message: text } = problem;
  const why = code ? html("p", {}, findingOf({ code, values, text })) : status ? detail(text) : html("p", {}, text);
  showWarning(say(status ? "problem.refused" : "problem.unconfirmed"), why);
}

/** Wraps an action for a button, so that a refusal is shown. */
export const attempt = (action) => async () => {
  try {
    dismiss();
    await action();
  } catch (problem) {
    showProblem(problem);
  }
};

function show(kind, headline, more) {
  clearTimeout(timer);
  const message = div("", html("strong", {}, headline), more);
  fill(byId("toast"), html("div", { class: kind, onclick: dismiss }, icon(kind), message));
  timer = setTimeout(dismiss, SHOWN_MS[kind]);
}

function dismiss() {
  clearTimeout(timer);
  fill(byId("toast"));
}
