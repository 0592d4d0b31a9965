// Starts the panel, and shows the screen that the address names.

import { closeDialogs } from "./dialog.js";
import { byId, div, fill } from "./dom.js";
import { historyScreen } from "./history/screen.js";
import { connect, view, watch } from "./live.js";
import { stopbar } from "./stopbar.js";
import { runScreen } from "./run/screen.js";
import { setupScreen } from "./setup/screen.js";
import { topBar } from "./top.js";
import { cover } from "./cover.js";
import { locale, switchLanguage } from "./language.js";
import { setupGate } from "./token.js";
import { warning } from "./warning.js";

const SCREENS = { run: runScreen, history: historyScreen, setup: setupScreen };

function showScreen() {
  const asked = location.hash.slice(1);
  const name = Object.hasOwn(SCREENS, asked) ? asked : "run";
  closeDialogs();
  fill(byId("top"), topBar(Object.keys(SCREENS), name, changeLanguage));
  fill(
    byId("screen"),
    view(
      div("screen"),
      (rig) => rig.state && rig.role && (name === "setup" && rig.role !== "integrator" ? "gate" : "screen"),
      (what) => ({ gate: setupGate, screen: SCREENS[name] })[what]?.(),
    ),
  );
}

function showAll() {
  document.documentElement.lang = locale();
  fill(byId("stopbar"), stopbar());
  fill(byId("warning"), warning());
  fill(byId("cover"), cover());
  showScreen();
}

function changeLanguage() {
  switchLanguage();
  showAll();
}

addEventListener("hashchange", showScreen);
watch(
  document.body,
  (rig) => rig.role === "vision",
  (viewOnly) => document.body.classList.toggle("view-only", viewOnly),
);
showAll();
connect();
