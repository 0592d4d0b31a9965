// The run screen: the bed on one side, and on the other what is happening and what to do about it.

import { div } from "../dom.js";
import { onScan } from "../scanner.js";
import { actions } from "./actions.js";
import { bed } from "./bed.js";
import { doubts } from "./doubts.js";
import { figures } from "./figures.js";
import { headCard } from "./head.js";
import { notice } from "./notice.js";
import { queueCard } from "./queue.js";
import { pickScanned } from "./scanned.js";

export const runScreen = () =>
  onScan(
    div("run", bed(), div("side", notice(), doubts(), div("spare", figures(), headCard(), queueCard()), actions())),
    pickScanned,
  );
