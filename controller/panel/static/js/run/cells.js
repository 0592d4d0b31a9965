// One tray close up: settle a doubt, correct any cell, or take the tray out of use.

import { ask, path } from "../api.js";
import { confirmFirst, openDialog } from "../dialog.js";
import { button, div, fill, html } from "../dom.js";
import { icon } from "../icons.js";
import { live, view, watch } from "../live.js";
import { attempt, showSuccess } from "../toast.js";
import { gradeAt, markAt, swatch } from "../trays/drawing.js";
import { cellName, cellNamed, Grid } from "../trays/grid.js";
import { CellPicker } from "../trays/picker.js";
import { fitted, phrase, say } from "../language.js";

/** A button that leads to the cells in doubt, for as long as there are any. */
export const doubts = () =>
  view(
    div("doubts"),
    (rig) => rig.drawn_target?.in_doubt ?? [],
    (names) => {
      const words = phrase("step.settle", { cells: names.join(", ") });
      return (
        names.length > 0 &&
        button("attention", () => openTray("target"), swatch("doubt"), div("", words), icon("right"))
      );
    },
  );

export function openTray(role, first) {
  const current = (rig = live) => rig[`drawn_${role}`];
  const { id, in_doubt } = current();
  const gradeForm = div("grade-form");
  const picker = new CellPicker(Grid.of(current()), first ?? cellNamed(in_doubt[0] ?? "A1"), (cell) =>
    fill(
      gradeForm,
      grading(id, cell, (rig) => current(rig)?.id === id && current(rig), settled),
    ),
  );
  const ending = view(
    div("ending"),
    (rig) => current(rig)?.state,
    (state) => state === "active" && retire(role, id, () => close()),
  );
  const title = [say(`role.${role}`), " ", fitted(id)];
  const close = openDialog("cells", title, picker.element, div("beside-picker", gradeForm, ending));

  // A touch meant for this tray must never land on the one that replaces it.
  watch(picker.element, current, (tray) => (tray?.id === id ? picker.show((cell) => markAt(tray, cell)) : close()));

  function settled({ in_doubt: [next] }) {
    if (next) picker.choose(cellNamed(next));
    else close();
  }
}

function grading(id, cell, trayIn, settled) {
  const name = cellName(cell);
  const put = (grade) => ask("PUT", path`trays/${id}/cells/${name}`, { json: { grade } });
  const state = (rig) =>
    trayIn(rig) && [markAt(trayIn(rig), cell), gradeAt(trayIn(rig).grades, cell), trayIn(rig).role, rig.board.homed];
  return view(div("grading"), state, (now) => {
    if (!now) return null;
    const [mark, grade, role, homed] = now;
    const heading = html("h3", {}, name);
    if (mark === "doubt") {
      const answer = (said) =>
        button(
          "",
          attempt(async () => settled(await put(said))),
          swatch(said),
          say(`doubt.${said}`),
        );
      return [
        heading,
        html("p", { class: "question" }, say("doubt.question")),
        answer("good"),
        answer("empty"),
        !homed && html("p", { class: "small" }, say("doubt.too_early")),
      ];
    }
    const option = (said) => {
      const element = button(
        "",
        attempt(() => put(said)),
        swatch(said),
        say(`grade.${said}`),
      );
      element.ariaPressed = said === grade;
      return element;
    };
    return [
      heading,
      div("grades", ["good", "empty", "weak", "unknown"].map(option)),
      html("p", { class: "small" }, say(`correct.${role}`)),
    ];
  });
}

function retire(role, id, close) {
  const act = attempt(async () => {
    if (role === "supply") await ask("POST", "supply/change", { query: { tray: id } });
    else await ask("DELETE", path`trays/${id}`);
    close();
    showSuccess(phrase(`retire.${role}.done`, { tray: id }));
  });
  const title = say(`retire.${role}`);
  return button("", () => confirmFirst(title, phrase(`retire.${role}.meaning`, { tray: id }), title, act), title);
}
