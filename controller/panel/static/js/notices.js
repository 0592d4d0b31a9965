// Puts the service's causes and next steps, which are codes with values, into the operator's language.

import { html } from "./dom.js";
import { detail, known, language, phrase, say } from "./language.js";
import { inChinese } from "./messages.js";

const MOVING = ["resetting", "execute", "stopping", "setup", "suspended"];
const CELLS_LISTED = 4;

/** Colour is kept for what needs someone: `alarm` and `attention`. The other tones are `moving` and `rest`. */
export function toneOf({ state }) {
  if (state === "aborted") return "alarm";
  if (state === "held" || state === "holding") return "attention";
  return MOVING.includes(state) ? "moving" : "rest";
}

export const stateName = ({ state, cause }) => say(cause.code === "fault" ? "state.fault" : `state.${state}`);

export const faultName = (kind) => say(known(`fault.${kind}`) ? `fault.${kind}` : "fault.board");

/** A cause or a step. Of a long list of cells it names the first few, since the drawing marks them all. */
export function wordsOf(group, { code, text, values }) {
  if (!known(`${group}.${code}`)) return text;
  const cells = values.cells?.split(", ") ?? [];
  const listed = cells.slice(0, cells.length > CELLS_LISTED ? CELLS_LISTED - 1 : CELLS_LISTED);
  return phrase(`${group}.${code}`, {
    ...values,
    role: [say(`role.${values.role}.tray`)],
    cells: [
      html("bdi", { class: "cell-list" }, listed.join(" ")),
      listed.length < cells.length && say("cells.more", { n: cells.length - listed.length }),
    ],
  });
}

export function causeOf({ code, text, values }) {
  if (code === "fault") return [html("p", { class: "cause" }, faultName(values.kind)), detail(values.cause)];
  return html("p", { class: "cause" }, wordsOf("cause", { code, text, values }));
}

export function stepOf({ code, text, values }, cause) {
  const step = (...words) => html("p", { class: "step" }, words);
  if (code !== "clear")
    return [step(wordsOf("step", { code, text, values })), Boolean(values.why) && detail(values.why)];
  if (cause.values.kind === "settings") return [step(say("step.write_settings")), detail(values.remedy)];
  // The service's remedy is the more exact, so English keeps it. Other languages get one for the kind of fault too.
  if (language === "en") return step(values.remedy, " ", say("step.clear"));
  const remedy = `remedy.${cause.values.kind ?? "abort"}`;
  const exact = cause.code === "fault" && detail(values.remedy);
  return [step(say(known(remedy) ? remedy : "remedy.board"), say("step.clear")), exact];
}

/** What set-up finds or refuses. The service's own words are the English. */
export function findingOf({ code, text, values }) {
  if (!known(`finding.${code}`)) return text;
  const named = (group, word) => (known(`${group}.${word}`) ? say(`${group}.${word}`) : word);
  const { station, state, upper, lower } = values;
  const words = {
    station: named("role", station),
    state: named("state", state),
    upper: named("height", upper),
    lower: named("height", lower),
    why: values.why && inChinese(values.why), // only Chinese has keys for findings
  };
  return say(`finding.${code}`, { ...values, ...words });
}
