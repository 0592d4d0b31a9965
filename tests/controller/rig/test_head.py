import pytest

from controller.errors import BadInput
from controller.rig import load_rig, parse_rig
from controller.rig.file import SHIPPED_RIGS
from drivers.mechanics import Gripper, Input, Lift
from drivers.motion import Point

TEXT = (SHIPPED_RIGS / "demo.toml").read_text()


def changed(*replacements):
    text = TEXT
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new, 1)
    return parse_rig(text, "rig.toml")


def test_named_outputs_become_commands_of_either_polarity():
    rig = changed(('grip = "aux2"', 'grip = "!aux2"\nplug_sensor = "!in3"\nlift_sensor = "probe"'))
    lift = Lift("M64 P3", "M65 P3", 70, 0.2, 0.2, Input())
    assert rig.grippers[2] == Gripper("M65 P2", "M64 P2", 0.2, 0.15, (0, 36), lift, Input(3, inverted=True))
    assert list(load_rig(SHIPPED_RIGS / "four-grippers.toml").mechanics.grippers) == [1, 2, 3, 4]


def test_a_gripper_kept_for_waste_never_plants_and_no_other_pulls():
    shared, kept = changed(), changed(('grip = "aux2"', 'grip = "aux2"\nwaste_only = true'))
    assert (shared.planters, shared.pullers) == ((1, 2, 3, 4), (1, 2, 3, 4))
    assert (kept.planters, kept.pullers) == ((1, 3, 4), (2,))


def test_the_head_stops_where_every_tip_is_well_inside_the_chute():
    rig = changed()
    assert rig.head_over_chute([1, 4], Point(-100, -10)) == (-345, -178)
    assert changed(("[40, 480]", "[40, 60]")).head_over_chute([1, 4], Point(-100, -10)) is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"aux2"', '"!aux1"', 'head.grippers.2.grip is "aux1", which grippers.1.lift uses too'),
        ('"aux2"\nlift = "aux3"', '"flood"\nlift = "mist"', "M9 switches both off"),
        ('"aux2"', '"M64 P2"', 'head.grippers.2.grip must be "aux0"'),
        ('"grblhal"', '"grbl"', 'head.grippers.1.grip is "aux0", but Grbl has no aux'),
        ("stroke_mm = 70", "stroke_mm = 59", "head.stroke_mm is 59, but a raised gripper needs 60 mm"),
        ("stroke_mm = 70", "", "head.stroke_mm is missing"),
        ('"aux3"', '"!aux3"', 'head.grippers.2.lift is "!aux3", so the gripper would be down when unpowered'),
        ('lift = "aux3"', "", "head.grippers.2.lift is missing"),
        ("[0, 36]", "[0, 1]", "head.grippers.2.offset_mm is less than 5 mm from that of gripper 1"),
        ("[-78.0, -57.0]", "[8.0, -57.0]", "trays.50.target.row_end_mm puts cell A5 where no gripper for seedlings"),
        ("[park]", '[gripper]\nclose = "M8"\nopen = "M9"\nclose_s = 0\nopen_s = 0\n[park]', "only one of the two"),
        ("[park]", "[sensor]\nfitted = true\n[park]", "sensor.fitted is for [gripper]"),
        ("[-355, -300]", "[-345, -300]", "waste.centre_mm puts the chute over trays.50.target"),
        ("[-355, -300]", "[-800, -300]", "waste.centre_mm puts the chute where gripper 1 cannot reach it"),
        ('["weak"]', '["good"]', "waste.pull.0 must be 'weak' or 'empty'"),
        ('["weak"]', '"weak"', "waste.pull must be a list"),
    ],
)
def test_a_bad_head_is_refused_naming_the_key(old, new, message):
    with pytest.raises(BadInput) as refusal:
        changed((old, new))
    assert message in str(refusal.value)


def test_fluidnc_has_eight_outputs():
    assert changed(('"grblhal"', '"fluidnc"')).mechanics.firmware == "fluidnc"
    with pytest.raises(BadInput, match='lift is "aux8", but FluidNC has only "aux0" to "aux7"'):
        changed(('"grblhal"', '"fluidnc"'), ('"aux7"', '"aux8"'))


def test_a_cell_needs_only_one_gripper_to_reach_it():
    rig = changed(("min_mm = -680, max_mm = -2", "min_mm = -570, max_mm = -100"))
    assert [rig.reaches(Point(-300, -48), number) for number in (1, 4)] == [False, True]
    assert [rig.reaches(Point(-300, -552), number) for number in (1, 4)] == [True, False]
