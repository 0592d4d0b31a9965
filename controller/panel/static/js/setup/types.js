// Chooses the type of tray to teach, and adds or removes types.

import { path } from "../api.js";
import { confirmFirst, openDialog } from "../dialog.js";
import { button, div, html } from "../dom.js";
import { icon } from "../icons.js";
import { live, view } from "../live.js";
import { attempt } from "../toast.js";
import { say } from "../language.js";
import { instruction } from "./parts.js";
import { chooseType, chosenType, request, STATIONS, stationsOf } from "./state.js";

const MOST_ROWS = 100;
const USES = { both: STATIONS, supply: ["supply"], target: ["target"] };

export const typesStep = () =>
  div(
    "card task",
    instruction(say("types.how")),
    view(
      div("tiles"),
      (rig) => [rig.setup.draft.tray_types, chosenType(rig).name],
      ([types, chosen]) => types.map((type) => tile(type, chosen)),
    ),
    view(div("uses"), chosenType, stationChoice),
    div("buttons", button("", remove, say("types.remove")), button("", add, icon("plus"), say("types.add"))),
  );

const useOf = (type) => (stationsOf(type).length > 1 ? "both" : stationsOf(type)[0]);

function stationChoice(type) {
  const { name, rows, columns } = type;
  const put = (use) =>
    attempt(() => request("PUT", path`draft/tray-types/${name}`, { rows, columns, stations: USES[use] }));
  const option = (use) => {
    const drops = type.taught && use !== "both" && use !== useOf(type);
    const ask = () =>
      confirmFirst(say(`types.${use}`), say("types.station.meaning", { name }), say(`types.${use}`), put(use));
    const element = button("", drops ? ask : put(use), say(`types.${use}`));
    element.ariaPressed = use === useOf(type);
    return element;
  };
  return html("div", { class: "choice", role: "group" }, Object.keys(USES).map(option));
}

function tile(type, chosen) {
  const { name, rows, columns, taught } = type;
  const state = html("span", {}, taught && icon("check"), say(taught ? "types.taught" : "types.untaught"));
  const element = button(
    "",
    () => chooseType(name),
    html("strong", {}, name),
    html("span", {}, `${rows} × ${columns}`),
    useOf(type) !== "both" && html("span", {}, say(`types.${useOf(type)}`)),
    state,
  );
  element.ariaPressed = name === chosen;
  return element;
}

function remove() {
  const { name } = chosenType(live);
  const agreed = attempt(() => request("DELETE", path`draft/tray-types/${name}`));
  confirmFirst(say("types.remove"), say("types.remove.meaning", { name }), say("types.remove"), agreed);
}

function add() {
  const [rows, columns] = [0, 1].map(() => html("input", { type: "number", min: 1, max: MOST_ROWS, required: true }));
  const name = html("input", { type: "text", placeholder: say("types.name.usual") });
  const put = attempt(async () => {
    const shape = { rows: rows.valueAsNumber, columns: columns.valueAsNumber };
    const called = name.value.trim() || String(shape.rows * shape.columns);
    await request("PUT", path`draft/tray-types/${called}`, shape);
    chooseType(called);
    close();
  });
  const onsubmit = (event) => {
    event.preventDefault();
    put();
  };
  const field = (key, input) => html("label", {}, say(`types.${key}`), input);
  const fields = [div("buttons", field("rows", rows), field("columns", columns)), field("name", name)];
  const close = openDialog(
    "narrow",
    say("types.add"),
    html("form", { onsubmit }, fields, html("button", { class: "primary" }, say("types.add"))),
  );
}
