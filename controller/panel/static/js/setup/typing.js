// A position that is typed: to go to, or to teach without going there.

import { openDialog } from "../dialog.js";
import { button, div, html } from "../dom.js";
import { live } from "../live.js";
import { attempt } from "../toast.js";
import { say } from "../language.js";
import { homed, request, whenFree } from "./state.js";

export function openTyping(teachTyped) {
  const fields = [..."xyz"].map((axis, n) => {
    const { min_mm: min, max_mm: max } = live.setup.axes[axis];
    const placeholder = live.position_mm?.[n].toFixed(1);
    return html("input", { type: "number", name: `${axis}_mm`, step: "any", min, max, placeholder });
  });
  const withTyped = (use) =>
    attempt(async () => {
      const filled = fields.filter(({ value }) => value !== "");
      if (!form.reportValidity()) return;
      if (!filled.length) return fields[0].focus();
      await use(Object.fromEntries(filled.map(({ name, valueAsNumber }) => [name, valueAsNumber])));
      close();
    });
  const go = withTyped((typed) => request("POST", "actions", { action: "move_to", ...typed }));
  const onsubmit = (event) => {
    event.preventDefault();
    go();
  };
  const form = html(
    "form",
    { onsubmit },
    div(
      "buttons",
      fields.map((field) => html("label", {}, field.name[0].toUpperCase(), field)),
    ),
    html("p", { class: "small" }, say("typing.meaning")),
    whenFree(
      homed,
      "buttons",
      Boolean(teachTyped) && button("", withTyped(teachTyped), say("typing.teach")),
      html("button", { class: "primary" }, say("typing.go")),
    ),
  );
  const close = openDialog("narrow", say("typing.title"), form);
  fields[0].focus();
}
