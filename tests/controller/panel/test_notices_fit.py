"""The most that the service can have to say at once, sent to the page in place of the live feed."""

import json

from playwright.sync_api import expect

from controller.machine.notices import Cause, Step
from controller.service.views import NoticeView
from tests.bench import head_rig

NAME = "Greenhouse-7_tomato_Moneymaker_batch-000412"
VALUES = {
    "tray": NAME,
    "supply": NAME,
    "cells": ", ".join(f"AB{n}" for n in range(10, 60)),
    "grippers": "2, 3",
    "count": 200,
    "role": "target",
    "why": 'the rig file no longer has its type, "512", in that shape. Put the type back, or cancel the tray',
}
REMARKS = [Step.SETTLE, Step.LOOK_AT_UNKNOWN, Step.OUT_OF_USE]
FULLEST = [
    ("idle", Cause.TRAY_DONE, [*REMARKS, Step.WILL_HOME, Step.CHECK_SUPPLY, Step.CLEAR_WEAK, Step.LOAD_TARGET]),
    ("idle", Cause.TRAY_DONE, [Step.SETTLE, Step.CLEAR_WEAK, Step.LOAD_TARGET]),
    ("idle", Cause.TRAY_DONE, [*REMARKS, Step.MISFIT]),
    ("idle", Cause.WRONG_TRAY, [Step.OUT_OF_USE, Step.WILL_HOME, Step.CLEAR_WEAK, Step.LOAD_TARGET]),
    ("idle", Cause.READY, [Step.COMPILING, Step.WILL_HOME, Step.CLEAR_WEAK, Step.LOAD_BOTH]),
    ("held", Cause.SUPPLY_CHANGE, [Step.SETTLE, Step.OUT_OF_USE, Step.WILL_HOME, Step.LOAD_SUPPLY]),
    ("held", Cause.GRIPPER_NOT_EMPTY, [Step.SETTLE, Step.OUT_OF_USE, Step.EMPTY_GRIPPER]),
    ("stopped", Cause.INTERRUPTED, [Step.SETTLE, Step.COMPILING, Step.SETUP_BOARD]),
    ("stopped", Cause.INTERRUPTED, [Step.COMPILING, Step.RESET]),
    ("suspended", Cause.AWAITING_MAP, [Step.OUT_OF_USE, Step.COMPILING, Step.KEEP_CLEAR]),
]
COMMANDS = {"idle": ["start"], "held": ["unhold", "stop"], "stopped": ["reset"], "suspended": ["stop"]}


def said(wording):
    values = {name: str(value) for name, value in VALUES.items() if f"{{{name}}}" in wording.value}
    return NoticeView(code=wording.code, text="", values=values).model_dump()


def test_the_fullest_notices_need_no_scrolling_in_either_language(make_bench, open_panel):
    panel, sockets = open_panel(make_bench(head_rig('[planning]\nplanner = "greedy"')).ready()), []
    live_view = panel.page.request.get(f"{panel.site.url}/api/v1/live").json()
    live_view["warnings"] = [said(Step.SETUP_STOP), said(Step.SETUP_HOMING_ORDER)]
    panel.page.route_web_socket("**/live", lambda socket: (sockets.append(socket), socket.send(json.dumps(live_view))))
    panel.page.reload()
    expect(panel[".notice"]).to_be_visible()

    overflowing = []
    for language in ("中文", "English"):
        panel.touch(language)
        for state, cause, steps in FULLEST:
            live_view |= {"state": state, "cause": said(cause), "next_steps": list(map(said, steps))}
            live_view["commands"] = [] if Step.MISFIT in steps else COMMANDS[state]
            panel[".notice .words"].evaluate("words => words.dataset.old = true")
            sockets[-1].send(json.dumps(live_view))
            expect(panel["[data-old]"]).to_have_count(0)
            overflowing += [(language, cause.code, len(steps), part) for part in panel.overflowing()]
    assert overflowing == []
