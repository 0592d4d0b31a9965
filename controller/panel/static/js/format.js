// Numbers and times, as the chosen language writes them.

import { locale, say } from "./language.js";

export const NONE = "–";

export const count = (number) => (number == null ? NONE : Math.round(number).toLocaleString(locale()));

export const percent = (share) => (share == null ? NONE : `${count(100 * share)}%`);

export const mm = (number, digits = 1) => (number == null ? NONE : number.toFixed(digits).replace("-", "−"));

export function minutesAndSeconds(seconds) {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 59.5) return say("time.seconds", { s: Math.round(seconds) });
  if (minutes < 60) return say("time.minutes", { m: minutes });
  return say("time.hours", { h: Math.floor(minutes / 60), m: minutes % 60 });
}

const written = (time, parts) => new Date(time).toLocaleString(locale(), { hourCycle: "h23", ...parts });

export const clock = (time) => written(time, { hour: "2-digit", minute: "2-digit" });
export const day = (time) => written(time, { day: "numeric", month: "short" });
export const weekday = (time) => written(time, { weekday: "short" });
export const moment = (time) => `${day(time)} ${clock(time)}`;
