// The bar above every screen: where to go, the rig's state, and whether the rig is real.

import { token } from "./api.js";
import { button, div, html, svg } from "./dom.js";
import { icon, iconButton } from "./icons.js";
import { view, watch } from "./live.js";
import { stateName, toneOf } from "./notices.js";
import { language, say } from "./language.js";
import { askForToken, lockSetup } from "./token.js";

export function topBar(screens, current, changeLanguage) {
  const link = (name) =>
    view(
      html("a", { href: `#${name}`, "aria-current": name === current && "page" }),
      (rig) => (name === "setup" ? [["operator", "vision"].includes(rig.role), rig.warnings?.length > 0] : []),
      ([locked, warned]) => [
        locked && icon("lock"),
        say(`screen.${name}`),
        warned && html("i", { class: "dot", title: say("screen.setup.warned"), "aria-hidden": "true" }),
      ],
    );
  const other = button("language", changeLanguage, language === "en" ? "中文" : "English");
  return [
    svg("svg", { class: "logo", role: "img", "aria-label": "replanter" }, svg("use", { href: "#good" })),
    html("nav", {}, screens.map(link)),
    view(
      div("dry-run"),
      (rig) => rig.dry_run,
      (dry) => dry && dryRunBand(),
    ),
    view(div("access"), (rig) => [rig.role, Boolean(token.lent())], access),
    lamp(),
    other,
  ];
}

function access([role, lent]) {
  if (role === "vision") return button("", askForToken, say("access.view_only"));
  return lent && iconButton("unlocked", say("access.lock"), lockSetup);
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
