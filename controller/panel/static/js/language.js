// What the panel says, in the language that was chosen in this browser.

import { html } from "./dom.js";
import { inChinese } from "./messages.js";

const LOCALES = { en: "en-GB", zh: "zh-CN" };
const LONGEST_NAME = 22;
const KEPT_END = 7;

const read = async (name) => (await fetch(new URL(`../locales/${name}.json`, import.meta.url))).json();
const load = async (name) => Object.assign(...(await Promise.all([name, `setup.${name}`].map(read))));
const [en, zh] = await Promise.all(Object.keys(LOCALES).map(load));

export let language = localStorage.getItem("language") ?? navigator.language.slice(0, 2);
if (!(language in LOCALES)) language = "en";

export const locale = () => LOCALES[language];

export function switchLanguage() {
  language = language === "en" ? "zh" : "en";
  localStorage.setItem("language", language);
}

export const known = (key) => key in { en, zh }[language];

const wording = (key) => ({ en, zh })[language][key] ?? key;

export const say = (key, values = {}) => wording(key).replace(/\{(\w+)\}/g, (_, name) => values[name]);

/** As `say`, but as nodes. Each value stands out, and cannot reorder the words around it. A list goes in as it is. */
export const phrase = (key, values = {}) =>
  wording(key)
    .split(/\{(\w+)\}/)
    .map((part, n) => (n % 2 ? standingOut(values[part]) : part));

const standingOut = (value) => (Array.isArray(value) ? value : html("bdi", { title: value }, shortened(String(value))));

/** Ids that are too long lose their middle: serial numbers differ at the end. */
export function shortened(text, longest = LONGEST_NAME) {
  const letters = [...text];
  if (letters.length <= longest) return text;
  const start = Math.floor(longest * 0.4);
  return `${letters.slice(0, start).join("")}…${letters.slice(start + 1 - longest).join("")}`;
}

/** An id on one line, as much of it as there is room for, and always its end. */
export function fitted(id) {
  const letters = [...id];
  const parts = [letters.slice(0, -KEPT_END), letters.slice(-KEPT_END)].map((part) => html("span", {}, part.join("")));
  return html("bdi", { class: "fitted", title: id }, parts);
}

/** The service's own sentences, which arrive in English. */
export function detail(text) {
  const shown = language === "zh" && text ? inChinese(text) : text;
  return html("p", { class: "detail", lang: shown === text ? "en" : locale() }, shown);
}
