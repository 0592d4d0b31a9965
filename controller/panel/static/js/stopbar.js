// Hold and abort: on every screen, in the same place, and sent the moment that a finger lands.

import { command } from "./api.js";
import { html } from "./dom.js";
import { icon } from "./icons.js";
import { watch } from "./live.js";
import { attempt } from "./toast.js";
import { say } from "./language.js";

export const stopbar = () => [urgent("hold"), urgent("abort")];

// Never disabled, only dimmed: what the panel knows of the rig is always a little old, and may be very old.
function urgent(name) {
  const act = attempt(() => command(name).catch(unlessAtRest));
  const element = html(
    "button",
    {
      type: "button",
      id: name,
      onpointerdown: (event) => event.button === 0 && act(),
      onclick: (event) => event.detail === 0 && !event.pointerType && act(), // the keyboard
      oncontextmenu: (event) => event.preventDefault(),
    },
    icon(name),
    say(`command.${name}`),
  );
  const unavailable = (rig) =>
    rig.role === "vision" || (rig.link === "up" && (!rig.commands.includes(name) || rig.state === "aborted"));
  return watch(element, unavailable, (dim) => element.classList.toggle("dim", dim));
}

/** A hold is refused only when nothing is moving, which is what the operator wanted. */
function unlessAtRest(problem) {
  if (problem.status !== 409) throw problem;
}
