"""The board must be the one that was commissioned, and must home Z first."""

import pytest

from drivers.faults import Misconfigured, Silence
from drivers.grbl.identity import meaning
from drivers.simulator import Flavour, Mishap
from tests.drivers.grbl.harness import TO_PICK, Harness, head

writable = pytest.mark.parametrize("flavour", [Flavour.GRBL, Flavour.GRBLHAL])


def identity(harness):
    return harness.connect().driver.procedures.identity


@pytest.mark.parametrize("flavour", Flavour)
@pytest.mark.parametrize(("key", "value"), [(101, 80), (3, 2), (23, 1), (27, 3)])
def test_whatever_moves_the_taught_positions_changes_the_identity(flavour, key, value):
    usual, other = identity(Harness(flavour=flavour)), identity(Harness(flavour=flavour, settings={key: value}))
    assert usual != other
    assert [name for name in other if meaning(name) == name] == []


def test_rates_are_no_part_of_it_and_travel_only_on_an_axis_that_homes_at_its_far_end():
    assert identity(Harness(settings={110: 900, 130: 800})) == identity(Harness())
    assert identity(Harness(settings={23: 1, 130: 800})) != identity(Harness(settings={23: 1}))


@writable
def test_writing_the_settings_does_not_hide_a_blank_eeprom_and_restoring_mends_it(flavour):
    harness = Harness(flavour=flavour, settings={3: 5, 100: 53.333})
    commissioned = identity(harness)
    harness.machine.inject(Mishap.BLANK_EEPROM)
    harness.wait(1)
    harness.connect().finish(harness.driver.write_settings())
    assert {key for key, value in identity(harness).items() if value != commissioned[key]} >= {"$3", "$100", "$102"}
    harness.finish(harness.driver.write_settings(commissioned))
    assert identity(harness) == commissioned
    assert harness.ready().do(*TO_PICK).position == pytest.approx(harness.gantry.position, abs=0.05)


def test_fluidnc_cannot_be_restored_and_says_where_to_do_it():
    commissioned, harness = identity(Harness(flavour=Flavour.FLUIDNC)), Harness(flavour="fluidnc", settings={101: 80})
    with pytest.raises(Misconfigured, match=r'\$101 \(Y steps per mm\) is "80", but the rig needs "40"') as refusal:
        harness.connect().finish(harness.driver.write_settings(commissioned))
    assert "config.yaml" in refusal.value.remedy
    assert harness.status.fault is None


@pytest.mark.parametrize("values", [{"$100": "40\nG0X-9"}, {"$N0": "5"}, {"$H": ""}, {"$100": "4à"}, {"$44": "4"}])
def test_stored_values_that_make_no_sense_never_reach_the_board(values):
    harness = Harness().ready()
    with pytest.raises(Misconfigured):
        harness.finish(harness.driver.write_settings(values))
    assert set(harness.lines) == {"$I", "$$", "$N", "$G"}


@pytest.mark.parametrize(
    ("flavour", "known"), [(Flavour.GRBL, False), (Flavour.GRBLHAL, True), (Flavour.FLUIDNC, True)]
)
def test_only_stock_grbl_cannot_tell_its_homing_order_and_it_runs_all_the_same(flavour, known):
    assert Harness(flavour=flavour).ready().status.homing_order_known == known


@pytest.mark.parametrize("flavour", [Flavour.GRBLHAL, Flavour.FLUIDNC])
@pytest.mark.parametrize("cycles", [(3, 4, 0), (7, 0, 0), (5, 2, 0), (4, 1, 0), (3, 0, 0), (0, 3, 4)])
def test_homing_is_refused_unless_z_goes_first_and_alone_and_the_others_follow(flavour, cycles):
    harness = Harness(flavour=flavour, settings=dict(enumerate(cycles, start=44))).connect()
    with pytest.raises(Misconfigured, match="homing cycle"):
        harness.driver.home()
    if flavour is Flavour.GRBLHAL:
        harness.finish(harness.driver.write_settings())
        harness.finish(harness.driver.home())
        assert not any(stretch.sideways for stretch in harness.path if stretch.start.z_mm != -2)


@pytest.mark.parametrize("flavour", [Flavour.GRBLHAL, Flavour.FLUIDNC])
@pytest.mark.parametrize("cycles", [(4, 1, 2), (0, 4, 3)])
def test_any_order_with_z_first_will_do(flavour, cycles):
    assert Harness(flavour=flavour, settings=dict(enumerate(cycles, start=44))).ready().status.homed


@pytest.mark.parametrize("macro", ["startup_line0", "after_homing", "after_reset", "after_unlock"])
@pytest.mark.parametrize("text", ["G21&G0 X-5", "$SD/Run=a.nc"])
def test_a_fluidnc_macro_that_acts_is_refused(macro, text):
    harness = Harness(head("fluidnc"))
    harness.by_hand(f"$/macros/{macro}={text}\n".encode())
    with pytest.raises(Misconfigured, match=macro):
        harness.connect().driver.home()


def test_homing_that_noise_turns_into_unlocking_homes_nothing():
    harness = Harness().connect()
    harness.garble = lambda data: data.replace(b"$H", b"$X")
    with pytest.raises(Silence, match="homing"):
        harness.finish(harness.driver.home())
    assert not harness.status.homed
