// What each gripper holds, the trips so far, and the waste bin. A rig with one gripper and no chute has no such card.

import { ask } from "../api.js";
import { confirmFirst } from "../dialog.js";
import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { say } from "../language.js";
import { view, watch } from "../live.js";
import { attempt } from "../toast.js";
import { loadOf } from "../trays/marker.js";

const NEARLY_FULL = 0.9;

export const headCard = () =>
  view(
    html("section", { class: "card head-card" }),
    (rig) => [rig.grippers.length > 1, Boolean(rig.waste)],
    ([several, chute]) => (several || chute) && [div("carried", grippers(), trips()), chute && bin()],
  );

const grippers = () =>
  view(
    html("ol", { class: "grippers" }),
    (rig) => rig.grippers.map(loadOf),
    (loads) =>
      loads.map((load, n) => {
        const words = say(`load.${load}`, { number: n + 1 });
        return html("li", { "data-load": load, title: words, "aria-label": words }, n + 1);
      }),
  );

const trips = () =>
  view(
    html("span", { class: "small" }),
    ({ drawn_target: tray, waste }) => [tray?.trips ?? 0, waste && (tray?.pulled ?? 0)],
    ([n, pulled]) => [say("head.trips", { n }), pulled != null && [" · ", say("head.pulled", { n: pulled })]],
  );

function bin() {
  const emptied = attempt(() => ask("POST", "waste/empty"));
  const element = button("bin", () => confirmFirst(say("bin.title"), say("bin.meaning"), say("bin.emptied"), emptied));
  const nearlyFull = ({ waste }) => Boolean(waste.capacity) && waste.plugs >= waste.capacity * NEARLY_FULL;
  watch(element, nearlyFull, (full) => element.classList.toggle("full", full));
  return view(
    element,
    (rig) => rig.waste,
    ({ plugs, capacity }) => [
      icon("bin"),
      div(
        "",
        html("strong", {}, plugs, capacity && html("small", {}, `/${capacity}`)),
        html("span", { class: "small" }, say("bin.title")),
      ),
    ],
  );
}
