// Dialogs. None is modal in the browser's sense, because that would also disable hold and abort.

import { button, byId, div, html } from "./dom.js";
import { iconButton } from "./icons.js";
import { say } from "./language.js";

/** Opens a dialog over the screen, or over another dialog. Returns a function that closes it. */
export function openDialog(classes, title, ...content) {
  const opener = document.activeElement;
  const close = () => {
    backdrop.remove();
    leaveTopmostUsable();
    opener?.focus();
  };
  const heading = html("h2", {}, title);
  const sheet = html(
    "section",
    { class: `sheet ${classes}`, role: "dialog", "aria-label": heading.textContent, tabindex: -1 },
    html("header", {}, heading, iconButton("close", say("close"), close)),
    div("content", content),
  );
  const backdrop = html("div", { class: "backdrop", onkeydown: ({ key }) => key === "Escape" && close() }, sheet);
  // A double touch asks twice for a dialog that must first be fetched.
  const topmost = byId("dialogs").lastChild?.firstChild;
  if (topmost?.className === sheet.className && topmost.ariaLabel === sheet.ariaLabel) topmost.parentNode.remove();
  byId("dialogs").append(backdrop);
  leaveTopmostUsable();
  sheet.focus();
  return close;
}

export function closeDialogs() {
  byId("dialogs").replaceChildren();
  leaveTopmostUsable();
}

/** Asks before something that cannot be undone. */
export function confirmFirst(title, explanation, yes, act) {
  const agree = () => {
    close();
    act();
  };
  const answers = div(
    "buttons",
    button("", () => close(), say("back")),
    button("primary", agree, yes),
  );
  const close = openDialog("narrow", title, html("p", {}, explanation), answers);
}

function leaveTopmostUsable() {
  const layers = [byId("screen"), ...byId("dialogs").children];
  for (const layer of layers) layer.inert = layer !== layers.at(-1);
}
