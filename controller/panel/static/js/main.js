// Starts the panel, and shows the screen that the address names.

import { closeDialogs } from "./dialog.js";
import { byId, div, fill } from "./dom.js";
import { historyScreen } from "./history/screen.js";
import { connect, view } from "./live.js";
import { stopbar } from "./stopbar.js";
import { runScreen } from "./run/screen.js";
import { setupScreen } from "./setup/screen.js";
import { topBar } from "./top.js";
import { cover } from "./cover.js";
import { locale, switchLanguage } from "./language.js";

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
      (rig) => "state" in rig,
      (known) => known && SCREENS[name](),
    ),
  );
}

function showAll() {
  document.documentElement.lang = locale();
  fill(byId("stopbar"), stopbar());
  fill(byId("cover"), cover());
  showScreen();
}

function changeLanguage() {
  switchLanguage();
  showAll();
}

addEventListener("hashchange", showScreen);
showAll();
connect();
