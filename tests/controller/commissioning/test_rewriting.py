import codecs
import difflib
from contextlib import suppress
from random import Random

import pytest
import tomlkit

from controller.commissioning.draft import Draft
from controller.commissioning.findings import Declined
from controller.commissioning.plausibility import findings
from controller.commissioning.rewriting import applied, edits_of, encoded_like, rewritten
from controller.commissioning.template import new_rig_text
from controller.commissioning.tray_draft import CORNERS
from controller.errors import BadInput
from controller.rig import load_rig, parse_rig
from controller.rig.file import read_rig_text
from controller.trays import Role
from drivers.motion import Point
from tests.bench import rig_text

HEAD = rig_text().partition("# Three cell")[0]
SUPPLY = "a1_mm = [-632, -57], row_end_mm = [-408, -57], column_end_mm = [-632, -543]"
TARGET = "a1_mm = [-302, -57], row_end_mm = [-78, -57], column_end_mm = [-302, -543]"
KEYS = ["rows = 10", "columns = 5", "taught = false", f"supply = {{ {SUPPLY} }}", f"target = {{ {TARGET} }}"]
PLAIN = "\n".join(KEYS)
SPLIT = "\n".join([*KEYS[:3], "[trays.a.supply]", *SUPPLY.replace("], ", "]|").split("|")])
LAYOUTS = {
    "tables": f"{HEAD}[trays.a]  # ours\n{PLAIN}\n",
    "no last newline": f"{HEAD}[trays.a]  # ours\n{PLAIN}",
    "a table for each station": f"{HEAD}[ trays . 'a' ]  # ours\n{SPLIT}\n[trays.a.target]\n"
    + TARGET.replace("], ", "]\n"),
    "scattered": f"[trays.z]\n{PLAIN}\n{HEAD}[trays.a]  # ours\n{PLAIN}\n",
    "inline": f"{HEAD}[trays]  # ours\na = {{ {', '.join(KEYS)} }}\n",
    "dotted": f"{HEAD}[trays]  # ours\n" + "".join(f"a.{line}\n" for line in KEYS),
}


def saved(text, change):
    return rewritten(text, edits_of(change(Draft(parse_rig(text, "rig.toml")))), "rig.toml")


def differences(old, new):
    return [line for line in difflib.ndiff(old.split("\n"), new.split("\n")) if line[0] in "+-"]


def moved(draft, name="a"):
    for (role, corner), point in draft.tray(name).corners.items():
        draft = draft.with_corner(name, role, corner, Point(point.x_mm + 1.5, point.y_mm))
    return draft


def test_a_value_changes_and_its_comment_stays():
    text = rig_text()
    assert differences(text, saved(text, lambda draft: draft.with_height("clear_empty_mm", -81.5))) == [
        "- clear_empty_mm = -80   # the same without one",
        "+ clear_empty_mm = -81.5   # the same without one",
    ]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_teaching_adding_and_removing_work_in_any_layout(layout):
    text = saved(LAYOUTS[layout], moved)
    tray_type = parse_rig(text, "rig.toml").trays["a"]
    assert (tray_type.taught, tray_type.target.row_end_mm) == (True, (-76.5, -57))
    assert "# ours" in text
    trays = parse_rig(saved(text, lambda draft: draft.with_type("b.2", 4, 3).without_type("a")), "rig.toml").trays
    assert ("a" in trays, trays["b.2"].rows, trays["b.2"].taught) == (False, 4, False)


def test_a_type_stays_untaught_until_its_last_corner_is_taught():
    text = saved(LAYOUTS["tables"], lambda draft: draft.with_corner("a", Role.SUPPLY, "a1_mm", Point(-631, -57)))
    assert not parse_rig(text, "rig.toml").trays["a"].taught


def test_a_remark_on_the_taught_key_outlives_it():
    text = LAYOUTS["tables"].replace("taught = false", "taught = false  # ask Monday's shift")
    assert "# ask Monday's shift" in saved(text, moved)


def test_the_comments_of_the_next_section_stay_above_it_as_types_come_and_go():
    text = new_rig_text(None, ["50", "72"], None)
    added = saved(text, lambda draft: draft.with_type("new", 4, 3))
    assert all(line.startswith("+") for line in differences(text, added))
    assert added.index("[trays.new]") < added.index("# The vision system's own labels")
    assert saved(added, lambda draft: draft.without_type("new")) == text
    gone = differences(text, saved(text, lambda draft: draft.without_type("50")))
    assert [line for line in gone if "#" in line or line.startswith("+")] == []


def test_a_new_shape_makes_a_taught_type_untaught():
    tray_type = parse_rig(saved(rig_text(), lambda draft: draft.with_type("50", 5, 10)), "rig.toml").trays["50"]
    assert (tray_type.rows, tray_type.columns, tray_type.taught) == (5, 10, False)


def test_whatever_is_drafted_the_file_and_the_service_get_the_same_rig():
    text, rng, valid = LAYOUTS["scattered"], Random(1), 0
    for _ in range(30):
        draft = Draft(parse_rig(text, "rig.toml"))
        for _ in range(3):
            name, role, corner = rng.choice([*draft.trays]), rng.choice([*Role]), rng.choice(CORNERS)
            x_mm, y_mm = draft.tray(name).corners[role, corner]
            draft = rng.choice([
                draft.with_corner(name, role, corner, Point(x_mm + rng.choice([0, 0.025, -300]), y_mm)),
                draft.with_type(rng.choice([name, "a.b", "苗"]), rng.randint(1, 12), rng.randint(1, 6)),
                draft.without_type(name) if len(draft.trays) > 1 else draft,
            ])  # fmt: skip
        findings(draft)
        new = rewritten(text, edits_of(draft), "rig.toml")
        with suppress(BadInput):
            assert parse_rig(new, "rig.toml").model_dump() == applied(draft).model_dump()
            text, valid = new, valid + 1
    assert valid > 10


def test_an_edit_that_does_not_read_back_as_meant_is_refused(monkeypatch):
    monkeypatch.setattr(tomlkit.TOMLDocument, "as_string", lambda _: rig_text())
    with pytest.raises(Declined, match="cannot be edited safely"):
        rewritten(rig_text(), edits_of(Draft(load_rig(None)).with_height("pick_mm", -121.0)), "rig.toml")


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
@pytest.mark.parametrize("endings", [["\n"], ["\r\n"], ["\r"], ["\r\n", "\r\n", "\n"]])
def test_encoding_and_line_endings_are_kept(tmp_path, mark, encoding, endings):
    lines = ["# 穴盘\u2028", *rig_text().splitlines()]
    text = "".join(line + endings[number % len(endings)] for number, line in enumerate(lines))
    (file := tmp_path / "rig.toml").write_bytes(data := mark + text.encode(encoding))
    new = saved(read_rig_text(file), lambda draft: draft.with_height("pick_mm", -121.5))
    expected = text.replace("pick_mm = -120", "pick_mm = -121.5")
    assert encoded_like(data, new) == mark + expected.encode(encoding)
