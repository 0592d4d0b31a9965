// The shift, day or week that the history shows, in this browser's time zone.

import { clock, day, weekday } from "../format.js";
import { live } from "../live.js";

const HOUR_MS = 3_600_000;

export const SPANS = ["shift", "day", "week"];

/** The period of a span that holds a moment. Dates are built from their parts, so they follow daylight saving. */
export function periodAt(span, time) {
  const now = new Date(time);
  const local = (days, ...hours) => new Date(now.getFullYear(), now.getMonth(), now.getDate() + days, ...hours);
  if (span === "day") return { span, since: local(0), until: local(1), parts: 24 };
  if (span === "week") {
    const monday = -((now.getDay() + 6) % 7);
    return { span, since: local(monday), until: local(monday + 7), parts: 7 };
  }
  const starts = [-1, 0, 1].flatMap((days) => live.shifts_start_at.map((at) => local(days, ...at.split(":"))));
  const [since, until] = [starts.findLast((start) => start <= now), starts.find((start) => start > now)];
  const hours = (until - since) / HOUR_MS;
  return { span, since, until, parts: Number.isInteger(hours) ? hours : Math.ceil(2 * hours) };
}

export const before = ({ span, since }) => periodAt(span, since - 1);
export const after = ({ span, until }) => periodAt(span, until);

export function nameOf({ span, since, until }) {
  if (span === "week") return `${day(since)} – ${day(until - 1)}`;
  return `${weekday(since)} ${day(since)}${span === "shift" ? `  ${clock(since)}–${clock(until)}` : ""}`;
}

export const queryOf = ({ since, until }) => ({ since: withOffset(since), until: withOffset(until) });

/** The offset tells the service in which time to write a CSV. */
function withOffset(time) {
  const minutes = -time.getTimezoneOffset();
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const offset = `${minutes < 0 ? "-" : "+"}${two(Math.abs(minutes) / 60)}:${two(Math.abs(minutes) % 60)}`;
  return new Date(time.getTime() + minutes * 60_000).toISOString().slice(0, 19) + offset;
}
