// The stops still to do, as lines over the bed: this trip, the next, and all that follow.

import { svg } from "../dom.js";
import { view } from "../live.js";
import { drawn } from "../trays/grid.js";

/** `radiusMm` gives the size of the ring for a stop's work. */
export const path = ({ tips_mm, park_mm }, radiusMm) =>
  view(
    svg("g", { class: "path" }),
    (rig) => rig.stops,
    (stops) => {
      if (!stops.length) return null;
      const tips = ([, [x, y], grippers]) => grippers.map((n) => drawn([x + tips_mm[n - 1][0], y + tips_mm[n - 1][1]]));
      const points = stops.map((stop) => tips(stop)[0]);
      const now = endOfTrip(stops, 0);
      const soon = endOfTrip(stops, now);
      const line = (classes, through) => svg("polyline", { class: classes, points: through.join(" ") });
      const later = line("later", [...points.slice(soon - 1), drawn(park_mm)]);
      later.style.opacity = Math.min(0.35, 0.07 + 5 / stops.length); // a hundred lines would hide the trays
      const rings = (stop, n) =>
        tips(stop).map(([cx, cy]) => svg("circle", { class: n ? "ahead" : "now", cx, cy, r: radiusMm(stop[0]) }));
      return [
        later,
        line("soon", points.slice(now - 1, soon)),
        line("now", points.slice(0, now)),
        stops.slice(0, now).map(rings),
      ];
    },
  );

/** The index of the pick that begins the trip after the one at `from`. */
function endOfTrip(stops, from) {
  const next = stops.findIndex(([work], n) => n > from && work === "pick" && stops[n - 1][0] !== "pick");
  return next < 0 ? stops.length : next;
}
