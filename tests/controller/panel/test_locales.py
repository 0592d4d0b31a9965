import json
import re

import pytest

from controller.choices import Command, State
from controller.commissioning.findings import Doubt, Obstacle, Outcome
from controller.history.export import Table
from controller.history.totals import Activity
from controller.ledger import Admission, Stage
from controller.machine.notices import Cause, Step
from controller.panel.files import STATIC
from controller.trays import Grade, TrayState
from drivers import faults

FILES = {path.stem: json.loads(path.read_text("utf-8")) for path in (STATIC / "locales").glob("*.json")}
EN, ZH = (FILES[name] | FILES[f"setup.{name}"] for name in ("en", "zh"))
SAID_BY_THE_SERVICE = ("remedy.", "finding.", "setting.")  # its own sentences are the English

BOARD_FAULTS = [it for it in vars(faults).values() if isinstance(it, type) and issubclass(it, faults.BoardFault)]
KINDS = [*(fault.kind for fault in BOARD_FAULTS), "abort", "board_changed", "clamp", "crash", "ledger", "bug"]
NOTICES = {
    **{f"cause.{cause.code}": cause for cause in Cause if cause is not Cause.FAULT},
    **{f"step.{step.code}": step for step in Step},
    **{f"finding.{finding.code}": finding for finding in (*Obstacle, *Doubt, *Outcome)},
}
NAMED = {
    "state": State,
    "command": Command,
    "grade": Grade,
    "stage": Stage,
    "activity": Activity,
    "export": Table,
    "tray": TrayState,
    "upload": Admission,
    "fault": KINDS,
    "remedy": KINDS,
}


def blanks(text):
    return set(re.findall(r"\{(\w+)\}", text))


def test_every_code_kind_and_name_has_its_words():
    keys = [*NOTICES, *(f"{group}.{name}" for group, names in NAMED.items() for name in names)]
    assert [key for key in keys if key not in ZH] == []


def test_no_key_is_in_two_files_of_a_language():
    assert [key for name in ("en", "zh") for key in FILES[name] if key in FILES[f"setup.{name}"]] == []


def test_both_languages_say_the_same_things_with_the_same_values():
    chinese = {key: blanks(text) for key, text in ZH.items() if not key.startswith(SAID_BY_THE_SERVICE)}
    assert chinese == {key: blanks(text) for key, text in EN.items()}
    assert [key for key, text in ZH.items() if not re.search("[\u4e00-\u9fff]", text)] == []


@pytest.mark.parametrize("words", [EN, ZH], ids=["en", "zh"])
def test_no_notice_asks_for_a_value_that_the_service_does_not_send(words):
    assert [key for key, notice in NOTICES.items() if not blanks(words.get(key, "")) <= blanks(notice.value)] == []


def test_every_key_that_the_scripts_name_exists():
    scripts = "".join(path.read_text("utf-8") for path in STATIC.rglob("*.js"))
    named = set(re.findall(r'(?:say|phrase)\(\s*"([\w.]+)"', scripts))
    assert len(named) > 50
    assert named - set(EN) == set()
