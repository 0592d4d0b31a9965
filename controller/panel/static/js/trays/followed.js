// Any tray by its id, kept up to date: from the live feed if it is there, and otherwise from the history.

import { ask, path } from "../api.js";
import { live, update, watch } from "../live.js";

const FED = ["drawn_target", "drawn_supply", "asked_target", "asked_supply"];

const fed = (rig, id) => FED.map((field) => rig[field]).find((tray) => tray?.id === id && tray.latest);

/** Holes in a target, or seedlings in a supply. */
export const leftIn = (tray) => (tray.role === "supply" ? tray.good : tray.holes);

export const isFinished = ({ state }) => state === "done" || state === "cancelled";

/** A history record with its cells, in the form that the live feed gives a tray. */
export const drawable = (details) => ({
  ...details,
  grades: details.after,
  as_graded: details.before,
  good: details.after.flat().filter((grade) => grade === "good").length,
  holes: details.holes_after,
  placement: live.tray_types[details.tray_type]?.placements[details.role],
});

export class FollowedTray {
  /** Its latest visit. */
  static async find(id) {
    const followed = new FollowedTray(id);
    await followed.refresh();
    followed.visit = (fed(live, id) ?? followed.fetched).visit;
    return followed;
  }

  constructor(id) {
    this.id = id;
  }

  async refresh() {
    this.fetched = fed(live, this.id) ? null : drawable(await ask("GET", path`history/trays/${this.id}`));
    update({});
  }

  /** Null once it has left the bed or has come back, so that a touch meant for it never lands on another visit. */
  now(rig = live) {
    if (fed(rig, this.id)) this.fetched = null;
    const tray = fed(rig, this.id) ?? this.fetched;
    return tray?.visit === this.visit ? tray : null;
  }

  /** Calls `show` with each version of the tray while `element` is on the page, and `gone` when there is none. */
  follow(element, show, gone) {
    const queued = (rig) => rig.queue.find(({ id }) => id === this.id);
    watch(element, queued, () => this.fetched && this.refresh().catch(gone));
    watch(
      element,
      (rig) => this.now(rig),
      (tray) => (tray ? show(tray) : gone()),
    );
  }
}
