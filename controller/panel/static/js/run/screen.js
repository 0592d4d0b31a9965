// The run screen: the bed on one side, and on the other what is happening and what to do about it.

import { div, html } from "../dom.js";
import { view, watch } from "../live.js";
import { causeOf, stateName, stepOf, toneOf } from "../notices.js";
import { known, say } from "../language.js";
import { actions } from "./actions.js";
import { bed } from "./bed.js";
import { doubts } from "./cells.js";
import { figures } from "./figures.js";
import { queueCard } from "./queue.js";

export const runScreen = () => div("run", bed(), div("side", notice(), doubts(), figures(), queueCard(), actions()));

// A doubt has a button of its own.
const stepsOf = (rig) => rig.next_steps.filter(({ code }) => !["settle", "clear_weak"].includes(code));

function notice() {
  const card = html("section", { class: "card notice", "aria-live": "polite" });
  watch(card, toneOf, (tone) => (card.dataset.tone = tone));
  return view(
    card,
    (rig) => [rig.state, rig.cause, stepsOf(rig)],
    ([state, cause, steps]) => [
      html("h1", {}, known(`headline.${cause.code}`) ? say(`headline.${cause.code}`) : stateName({ state, cause })),
      div(
        "words",
        causeOf(cause),
        steps.map((step) => stepOf(step, cause)),
      ),
    ],
  );
}
