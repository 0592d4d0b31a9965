// Calibrates the camera for the chosen type of tray, from two files of the detector's output.

import { address, path, token } from "../api.js";
import { button, disabledIf, div, fill, html } from "../dom.js";
import { icon } from "../icons.js";
import { live, view, watch } from "../live.js";
import { attempt } from "../toast.js";
import { say } from "../language.js";
import { instruction, outcomeLine } from "./parts.js";
import { chosenType, request } from "./state.js";

const cameraOf = (rig) => rig.setup.draft.camera[chosenType(rig).name];
const route = () => path`draft/camera/${chosenType(live).name}`;

export function cameraIsCalibrated(rig) {
  const { corners_px, calibration } = cameraOf(rig);
  return Boolean(calibration ? calibration.a1_corner : corners_px);
}

export function cameraStep() {
  const [width, height] = [0, 1].map(() => html("input", { type: "number", min: 1 }));
  const size = div(
    "buttons",
    html("label", {}, say("camera.width"), width),
    html("label", {}, say("camera.height"), height),
  );
  size.hidden = true;
  const sendFull = async (body) => {
    const query = { image_width: width.value || null, image_height: height.value || null };
    await request("PUT", `${route()}/full`, undefined, { body, query }).catch((problem) => {
      if (["image_size_needed", "image_size_differs", "unusable_boxes"].includes(problem.code)) size.hidden = false;
      throw problem;
    });
  };
  const sendMarked = (body) => request("PUT", `${route()}/a1-empty`, undefined, { body });
  const forget = attempt(() => request("DELETE", route()));
  const controls = ([begun, turned]) => [
    fileButton(begun ? "" : "primary", say("camera.full"), sendFull),
    fileButton(begun && !turned ? "primary" : "", say("camera.a1_empty"), sendMarked, !begun),
    begun && button("", forget, say("camera.forget")),
  ];
  const progress = (rig) => [Boolean(cameraOf(rig).calibration), Boolean(cameraOf(rig).calibration?.a1_corner)];
  const task = div(
    "card task",
    view(instruction(), (rig) => [progress(rig), chosenType(rig).rows === chosenType(rig).columns], nextThing),
    div("list", view(div("findings"), cameraOf, result), size),
    view(div("stack"), progress, controls),
  );
  const picture = div("card picture seen");
  return [
    task,
    watch(
      picture,
      (rig) => cameraOf(rig).calibration,
      (found) => showPicture(picture, found),
    ),
  ];
}

const nextThing = ([[begun, turned], square]) =>
  say(turned ? "camera.how.check" : !begun ? "camera.how.full" : square ? "camera.how.square" : "camera.how.a1_empty");

function result({ corners_px, calibration, ...inForce }) {
  const turn = ({ a1_corner, row_a }) =>
    say("camera.turn", { corner: say(`camera.${a1_corner}`), way: say(`camera.${row_a}`) });
  if (!calibration)
    return corners_px
      ? outcomeLine("fine", say("camera.in_force"), " ", turn(inForce))
      : outcomeLine("note", say("camera.none"));
  return outcomeLine("fine", say("camera.found", calibration), calibration.a1_corner && [" ", turn(calibration)]);
}

function fileButton(classes, label, send, disabled = false) {
  const onchange = attempt(() => {
    const [file] = chooser.files;
    chooser.value = "";
    return file && send(file);
  });
  const chooser = html("input", { type: "file", hidden: true, onchange });
  return [
    chooser,
    disabledIf(
      disabled,
      button(classes, () => chooser.click(), icon("upload"), label),
    ),
  ];
}

/** An <img> cannot send the token, and the page's policy lets only XMLHttpRequest turn an answer into elements. */
function showPicture(frame, found) {
  frame.loading?.abort();
  fill(frame, !found && html("p", { class: "small" }, say("camera.picture")));
  if (!found) return;
  const loading = new XMLHttpRequest();
  loading.open("GET", address(`setup/${route()}/picture`));
  if (token.get()) loading.setRequestHeader("Authorization", `Bearer ${token.get()}`);
  loading.onload = () => loading.status === 200 && fill(frame, loading.responseXML.documentElement);
  loading.send();
  frame.loading = loading;
}
