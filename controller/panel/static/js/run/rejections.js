// The maps that were rejected. They have a dialog of their own, so that they never take the queue's place.

import { ask } from "../api.js";
import { openDialog } from "../dialog.js";
import { button, div, html } from "../dom.js";
import { moment } from "../format.js";
import { icon } from "../icons.js";
import { detail, say } from "../language.js";
import { live, view } from "../live.js";
import { attempt } from "../toast.js";

export const rejectedBadge = (n) =>
  n > 0 && html("span", { class: "badge" }, icon("warning"), say("queue.rejected.count", { n }));

export const rejectedButton = () =>
  view(
    div("rejected"),
    (rig) => rig.rejected.length,
    (n) => n > 0 && button("", openRejections, icon("warning"), say("queue.rejected.open", { n }), icon("right")),
  );

function openRejections() {
  const { rejected } = live; // as they are now: one that comes later has not been read, and is not dismissed
  const dismiss = attempt(async () => {
    await ask("DELETE", "rejections", { query: { up_to: rejected[0].at } });
    close();
  });
  const outcome = ({ at, id, reason }) =>
    div("outcome bad", icon("warning"), div("", html("bdi", {}, id), html("time", {}, moment(at)), detail(reason)));
  const close = openDialog(
    "",
    say("queue.rejected"),
    div("rejections", rejected.map(outcome)),
    button("primary acts", dismiss, icon("check"), say("queue.dismiss")),
  );
}
