// A tray's cells close up: settle a doubt, or correct any cell.

import { ask, path } from "../api.js";
import { openDialog } from "../dialog.js";
import { button, div, fill, html } from "../dom.js";
import { say } from "../language.js";
import { view } from "../live.js";
import { attempt } from "../toast.js";
import { gradeAt, markAt, swatch } from "./drawing.js";
import { cellName, cellNamed, Grid } from "./grid.js";
import { CellPicker } from "./picker.js";
import { titleOf } from "./words.js";

/** For a FollowedTray. Without a cell, it opens at the first that is in doubt or unknown. */
export function openCells(tray, first, onSettled) {
  const { in_doubt, unknown } = tray.now();
  const form = div("beside-picker");
  const picker = new CellPicker(Grid.of(tray.now()), first ?? cellNamed(in_doubt[0] ?? unknown[0] ?? "A1"), (cell) =>
    fill(form, grading(tray, cell, settled)),
  );
  const close = openDialog("cells", titleOf(tray.now()), picker.element, form);
  tray.follow(picker.element, (now) => picker.show((cell) => markAt(now, cell)), close);

  function settled({ in_doubt: [next] }) {
    if (next) picker.choose(cellNamed(next));
    else close();
    onSettled?.();
  }
}

function grading(followed, cell, settled) {
  const name = cellName(cell);
  async function put(grade) {
    const corrected = await ask("PUT", path`trays/${followed.id}/cells/${name}`, { json: { grade } });
    await followed.refresh();
    return corrected;
  }
  const answer = (said) =>
    button(
      "acts",
      attempt(async () => settled(await put(said))),
      swatch(said),
      say(`doubt.${said}`),
    );
  const option = (said, grade) => {
    const element = button(
      "",
      attempt(() => put(said)),
      swatch(said),
      say(`grade.${said}`),
    );
    element.ariaPressed = said === grade;
    return element;
  };
  const question = ({ tooEarly, hint }) => [
    html("p", { class: "question" }, say("doubt.question")),
    answer("good"),
    answer("empty"),
    hint === "pulled" && answer("weak"),
    tooEarly && html("p", { class: "small" }, say("doubt.too_early")),
  ];
  const options = ({ grade, hint }) => [
    div(
      "grades acts",
      ["good", "empty", "weak", "unknown"].map((said) => option(said, grade)),
    ),
    html("p", { class: "small" }, say(`correct.${hint}`)),
  ];
  return view(
    div("grading"),
    (rig) => followed.now(rig) && cellState(followed.now(rig), cell, rig),
    (now) => now && [html("h3", {}, name), now.inDoubt ? question(now) : options(now)],
  );
}

const cellState = (tray, cell, rig) => ({
  inDoubt: markAt(tray, cell) === "doubt",
  tooEarly: !rig.board.homed && rig.drawn_target?.id === tray.id,
  grade: gradeAt(tray.grades, cell),
  hint: tray.role === "target" && rig.bed.chute?.pull.includes("weak") ? "pulled" : tray.role,
});
