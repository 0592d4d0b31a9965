// Requests to the service. Addresses are relative, so the panel also works under a reverse proxy's path.

import { say } from "./language.js";

const TIMEOUT_MS = 35_000;

export class Problem extends Error {
  /** A status of 0 means that no answer came. */
  constructor(status, detail, code, values) {
    super(detail);
    Object.assign(this, { status, code, values });
  }
}

/** The integrator's token is only lent to an operator's browser: it goes with the tab, or when it is taken back. */
export const token = {
  get: () => token.lent() ?? localStorage.getItem("token"),
  set: (text) => {
    token.takeBack();
    localStorage.setItem("token", text);
  },
  lent: () => sessionStorage.getItem("token"),
  lend: (text) => sessionStorage.setItem("token", text),
  takeBack: () => sessionStorage.removeItem("token"),
};

/** A template tag that keeps each value within its own segment of the path. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

export function address(route, query = {}) {
  const url = new URL(`api/v1/${route}`, document.baseURI);
  for (const [name, value] of Object.entries(query)) if (value != null) url.searchParams.set(name, value);
  return url;
}

export async function send(method, route, { query, json, body, bearer = token.get(), timeoutMs = TIMEOUT_MS } = {}) {
  const headers = {};
  if (bearer) headers.Authorization = `Bearer ${bearer}`;
  if (json) headers["Content-Type"] = "application/json";
  const signal = timeoutMs ? AbortSignal.timeout(timeoutMs) : null;
  const options = { method, headers, body: json ? JSON.stringify(json) : body, cache: "no-store", signal };
  const response = await fetch(address(route, query), options).catch(() => {
    throw new Problem(0, say("problem.no_answer"));
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({}));
  throw new Problem(response.status, answer.detail ?? `HTTP ${response.status}`, answer.code, answer.values);
}

export const ask = async (method, route, options) => (await send(method, route, options)).json();

export const command = (name, tray) => ask("POST", `commands/${name}`, { query: { tray } });
