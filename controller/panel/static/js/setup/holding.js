// A touch or a key that is short makes one step. One that is held keeps the head moving, for as long as it is renewed.

import { ask, Problem, send } from "../api.js";
import { update } from "../live.js";
import { attempt } from "../toast.js";

const HELD_AFTER_MS = 350;
const RENEWALS_PER_LAPSE = 4;

let press; // the one that is down

/** A short press on the button calls `step`, and a long one asks for `held`. A second press ends the first. */
export function pressDown(button, step, held) {
  if (press) return abandon();
  const mine = {
    button,
    step,
    timer: setTimeout(
      attempt(() => keepMoving(mine, held)),
      HELD_AFTER_MS,
    ),
  };
  press = mine;
}

export function letGo(button) {
  const step = press?.button === button ? press.step : null;
  abandon();
  step?.();
}

/** Ends a press without a step. */
export function abandon() {
  clearTimeout(press?.timer);
  press?.wake?.();
  press = null;
}

async function keepMoving(mine, held) {
  mine.step = null;
  update({ holding: mine.button.className });
  try {
    const { id, lapse_s } = await ask("POST", "setup/held-jogs", { json: held });
    const [route, lapseMs] = [`setup/held-jogs/${id}`, lapse_s * 1000];
    try {
      while (press === mine && mine.button.isConnected) {
        await send("PUT", route, { timeoutMs: lapseMs });
        if (press === mine) await pause(mine, lapseMs / RENEWALS_PER_LAPSE);
      }
    } finally {
      send("DELETE", route).catch(() => {}); // if this is lost, the jog lapses
    }
  } catch (problem) {
    if (!(problem instanceof Problem) || press === mine) throw problem;
  } finally {
    update({ holding: null });
  }
}

const pause = (mine, ms) =>
  new Promise((wake) => {
    mine.wake = wake;
    setTimeout(wake, ms);
  });

// Whatever takes the release away from this page must count as a release.
addEventListener("blur", abandon);
document.addEventListener("visibilitychange", abandon);
