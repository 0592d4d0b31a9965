// The bar above every screen: where to go, the rig's state, and whether the rig is real.

import { button, div, html, svg } from "./dom.js";
import { view, watch } from "./live.js";
import { stateName, toneOf } from "./notices.js";
import { language, say } from "./language.js";

export function topBar(screens, current, changeLanguage) {
  const link = (name) =>
    html("a", { href: `#${name}`, "aria-current": name === current && "page" }, say(`screen.${name}`));
  const other = button("language", changeLanguage, language === "en" ? "中文" : "English");
  return [
    svg("svg", { class: "logo", role: "img", "aria-label": "replanter" }, svg("use", { href: "#good" })),
    html("nav", {}, screens.map(link)),
    view(
      div("dry-run"),
      (rig) => rig.dry_run,
      (dry) => dry && dryRunBand(),
    ),
    lamp(),
    other,
  ];
}

const dryRunBand = () => html("p", {}, html("strong", {}, say("dry_run")), html("span", {}, say("dry_run.meaning")));

function lamp() {
  const element = html("a", { id: "lamp", href: "#run", role: "status" });
  const shown = (rig) =>
    rig.link === "up"
      ? [stateName(rig), toneOf(rig)]
      : [say(`link.${rig.link}`), rig.link === "lost" ? "alarm" : "rest"];
  return watch(element, shown, ([name, tone]) => {
    element.textContent = name;
    element.dataset.tone = tone;
  });
}
