// Shows what would change and what is doubtful about it, and writes it into the rig file.

import { confirmFirst } from "../dialog.js";
import { button, disabledIf, div, html } from "../dom.js";
import { mm } from "../format.js";
import { icon } from "../icons.js";
import { update, view } from "../live.js";
import { findingOf } from "../notices.js";
import { attempt } from "../toast.js";
import { say } from "../language.js";
import { findings, instruction, outcomeLine, pointAsText } from "./parts.js";
import { chosenType, request, stationsOf } from "./state.js";

export function saveStep() {
  const where = ({ setup }) => [setup.file, setup.file_is_copy];
  const saveState = (rig) => (rig.setup.draft.changed ? { changes: changesIn(rig.setup) } : { saved: rig.saved });
  return div(
    "card task",
    view(instruction(), where, ([file, copy]) => [say(copy ? "save.copy" : "save.file"), html("code", {}, file)]),
    div(
      "list",
      findings(
        ({ level, values }, rig) => level !== "note" || [undefined, chosenType(rig).name].includes(values.tray_type),
      ),
      view(div("findings"), saveState, ({ changes, saved }) => {
        if (changes)
          return outcomeLine(
            "note",
            html("strong", {}, say("save.unsaved")),
            changes.map((change) => html("p", {}, change)),
          );
        return saved
          ? outcomeLine(
              "fine",
              saved.map((each) => html("p", {}, findingOf(each))),
            )
          : outcomeLine("fine", say("save.nothing"));
      }),
    ),
    view(
      div("buttons"),
      ({ setup }) => [setup.draft.changed, setup.findings],
      ([changed, found]) =>
        changed
          ? decision(found)
          : html("a", { href: "#run", class: "button primary" }, say("setup.to_run"), icon("right")),
    ),
  );
}

function changesIn({ draft: { heights, park, tray_types, chute, camera }, grippers }) {
  const fresh = (type, station) => Object.values(type[station].corners).some((corner) => corner.fresh);
  const pitches = (type, station) => ({ type: type.name, station: say(`role.${station}`), ...type[station] });
  const taught = Object.entries({ ...heights, park }).filter(([, { fresh }]) => fresh);
  const chuteTaught = chute && Object.values(chute.corners).some((corner) => corner.fresh);
  return [
    ...tray_types.flatMap((type) =>
      stationsOf(type)
        .filter((each) => fresh(type, each))
        .map((each) => say("save.corners", pitches(type, each))),
    ),
    ...(taught.length ? [taught.map(([name]) => say(`height.${name}`)).join(" · ")] : []),
    ...grippers
      .filter(({ fresh }) => fresh)
      .map(({ number, offset_mm }) => say("save.offset", { number, offset: pointAsText(offset_mm) })),
    ...(chuteTaught ? [say("save.chute", { width: mm(chute.size_mm[0], 0), length: mm(chute.size_mm[1], 0) })] : []),
    ...Object.keys(camera)
      .filter((type) => camera[type].calibration)
      .map((type) => say("save.camera", { type })),
  ];
}

function decision(found) {
  const despite = found.filter(({ level }) => level === "warning").map(({ code }) => code);
  const save = attempt(async () => update({ saved: (await request("POST", "draft/save", { despite })).outcome }));
  const discard = attempt(async () => {
    await request("DELETE", "draft");
    update({ saved: null });
  });
  const ask = (key, agreed) => () => confirmFirst(say(key), say(`${key}.meaning`), say(key), agreed);
  const saving = despite.length
    ? button("primary", ask("save.despite", save), say("save.despite"))
    : button("primary", save, say("save.go"));
  return [
    button("", ask("save.discard", discard), say("save.discard")),
    disabledIf(
      found.some(({ level }) => level === "error"),
      saving,
    ),
  ];
}
