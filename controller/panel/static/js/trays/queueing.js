// The requests that move a tray to the queue, within it or out of use. Those that cannot be undone ask first.

import { ask, path } from "../api.js";
import { confirmFirst } from "../dialog.js";
import { phrase, say } from "../language.js";
import { attempt, showSuccess } from "../toast.js";
import { leftIn } from "./followed.js";

export const moveTo = ({ id }, position) => ask("PUT", path`trays/${id}/position`, { json: { position } });

const cancel = ({ id }) => ask("DELETE", path`trays/${id}`);

const REQUESTS = {
  remove: cancel,
  give_up: cancel,
  set_aside: ({ id }) => ask("POST", "supply/change", { query: { tray: id } }),
  wrong: ({ id }) => ask("POST", path`trays/${id}/requeue`, { query: { as_graded: true } }),
  bring_back: async (tray) => {
    await ask("POST", path`trays/${tray.id}/requeue`);
    await moveTo(tray, 1);
  },
};

const BY_ROLE = ["wrong", "bring_back"];

export function confirmChange(change, tray, done = () => {}) {
  const values = { tray: tray.id, n: leftIn(tray) };
  const act = attempt(async () => {
    await REQUESTS[change](tray);
    done();
    showSuccess(phrase(`change.${change}.done`, values));
  });
  const meaning = phrase(`change.${change}.${BY_ROLE.includes(change) ? tray.role : "meaning"}`, values);
  confirmFirst(say(`change.${change}`), meaning, say(`change.${change}`), act);
}
