import re
import stat
import tomllib
from typing import get_args

import pytest
from click.testing import CliRunner
from pydantic import BaseModel

from controller.cli.commands import app
from controller.cli.init import write_rig_file
from controller.commissioning.template import new_rig_text
from controller.errors import BadInput
from controller.planning.spacing import spacing_on
from controller.rig import Rig, load_rig, parse_rig
from controller.trays import Role

OPTIONAL = re.compile(r"^#(?=[\w\[])", re.MULTILINE)


def missing_keys(model, table, above=""):
    for name, field in model.model_fields.items():
        if name not in table:
            yield above + name
            continue
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                named = get_args(field.annotation)[:1] == (str,)
                yield from missing_keys(kind, next(iter(table[name].values())) if named else table[name], f"{name}.")


def test_the_file_has_every_key_and_loads_with_all_of_them_switched_on():
    text = OPTIONAL.sub("", new_rig_text(None, [], None))
    assert list(missing_keys(Rig, tomllib.loads(text))) == ["head"]  # which stands in place of [gripper]
    assert parse_rig(text, "rig.toml").mqtt.tls


def test_what_the_file_shows_as_a_default_is_the_default():
    text = new_rig_text(None, [], None)
    usual, checked = parse_rig(text, "rig.toml"), 0
    for section in ("board", "sensor", "door", "detector", "planning", "ids", "shifts"):
        opened = text.replace(f"\n#[{section}]\n", f"\n[{section}]\n")
        block = opened.partition(f"\n[{section}]\n")[2].partition("\n\n")[0]
        for line in re.findall(r"^#\w(?!.*example).*", block, re.MULTILINE):
            assert parse_rig(opened.replace(line, line[1:]), "rig.toml").model_dump() == usual.model_dump(), line
            checked += 1
    assert checked >= 9


def test_an_optional_section_is_left_closed_so_that_it_can_be_added_at_the_end():
    tables = tomllib.loads(new_rig_text(None, [], None))
    assert [name for name, table in tables.items() if table == {}] == []


def test_init_writes_a_private_file_of_untaught_types_and_never_overwrites(tmp_path):
    file, port = tmp_path / "rig.toml", '/dev/serial/by-id/usb-"1a86"\\$x'
    trays = ["--tray", "72", "--tray", "28x14", "--tray", "strip=1x8"]
    assert CliRunner().invoke(app, ["init", str(file), "--port", port, *trays]).exit_code == 0
    rig, text = load_rig(file), file.read_text()
    assert (rig.board.port, stat.S_IMODE(file.stat().st_mode)) == (port, 0o600)
    shapes = {name: (tray.rows, tray.columns, tray.taught) for name, tray in rig.trays.items()}
    assert shapes == {"72": (12, 6, False), "392": (28, 14, False), "strip": (1, 8, False)}
    with pytest.raises(BadInput, match="exists"):
        write_rig_file(file, None, [], None)
    assert file.read_text() == text


def test_a_link_that_leads_nowhere_is_not_written_through(tmp_path):
    (link := tmp_path / "rig.toml").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(BadInput, match="exists"):
        write_rig_file(link, None, [], None)
    assert not (tmp_path / "elsewhere").exists()


def test_no_two_files_share_a_token():
    one, other = (parse_rig(OPTIONAL.sub("", new_rig_text(None, [], None)), "rig.toml").access for _ in range(2))
    assert one.operator_token != other.operator_token


@pytest.mark.parametrize("travel", ["100x100x20", "450x900x80.5", "2000x1000x300"])
def test_the_nominal_positions_fit_any_travel(travel):
    rig = parse_rig(new_rig_text(None, [], travel), "rig.toml")
    assert "x".join(f"{-axis.min_mm:g}" for _, axis in rig.axes) == travel
    assert rig.parked.z_mm == rig.axes.z.max_mm


@pytest.mark.parametrize(
    ("travel", "orientation", "long_axis"),
    [("900x700", "landscape", 0), ("900x700", None, 1), ("600x900", None, 0), ("900x600", "portrait", 1)],
)
def test_trays_keep_their_size_lie_as_asked_and_are_never_mirrored(travel, orientation, long_axis):
    rig = parse_rig(new_rig_text(None, ["72", "wide=6x12"], f"{travel}x150", orientation=orientation), "rig.toml")
    for grid in (kind.grid(role) for kind in rig.trays.values() for role in Role):
        sizes = [max(along) - min(along) for along in zip(*grid.outline, strict=True)]
        assert (sizes[long_axis], sizes[1 - long_axis]) == pytest.approx((540, 280), abs=0.01)
        assert (abs(grid.next_row), abs(grid.next_column)) == pytest.approx((45.8, 45.8), abs=1)
        assert (grid.next_row / grid.next_column).imag < 0
        assert not any(map(rig.out_of_reach, grid.outline))


@pytest.mark.parametrize(("grippers", "orientation"), [(2, "portrait"), (4, "landscape"), (8, "portrait")])
def test_a_new_head_picks_together_from_the_first_supply_type(tmp_path, grippers, orientation):
    options = ["--tray", "50:target", "--tray", "288:supply", "--grippers", str(grippers), "--chute"]
    done = CliRunner().invoke(app, ["init", str(tmp_path / "rig.toml"), *options, "--orientation", orientation])
    rig = load_rig(tmp_path / "rig.toml")
    assert "[head]" in done.output
    assert (len(rig.pullers), rig.trays["50"].roles, rig.trays["288"].roles) == (grippers, ("target",), ("supply",))
    assert spacing_on(rig, rig.trays["288"].grid(Role.SUPPLY)).matches


@pytest.mark.parametrize(
    ("port", "trays", "travel", "cause"),
    [
        ("a\nb", [], None, "not the name of a serial port"),
        (None, ["73"], None, "Give one of 50, 72"),
        (None, ["0x5"], None, "1 to 100 of each"),
        (None, ["a b=2x2"], None, "letters, digits"),
        (None, ["72", "8x9"], None, "already named 72"),
        (None, ["72:left"], None, "supply or target"),
        (None, ["72:supply"], None, "No --tray is for the target station"),
        (None, [], "700x600", "such as 700x600x150"),
        (None, ["100x100"], "100x100x20", "do not fit"),
    ],
)
def test_a_bad_option_is_explained_and_leaves_no_file(tmp_path, port, trays, travel, cause):
    with pytest.raises(BadInput, match=cause):
        write_rig_file(tmp_path / "rig.toml", port, trays, travel)
    assert list(tmp_path.iterdir()) == []


def test_a_key_switched_on_without_its_heading_is_told_which_heading_it_needs():
    with pytest.raises(BadInput, match=r"operator_token is not a known key. It belongs under \[access\]"):
        parse_rig(new_rig_text(None, [], None).replace("#operator_token", "operator_token"), "rig.toml")
