import pytest

from drivers.simulator import Mishap, SimulatedBoard
from tests.drivers.grbl.harness import head
from tests.drivers.simulator.host import Host


@pytest.fixture
def host():
    return Host.homed(head())


def test_the_board_speaks_the_rigs_firmware_unless_it_is_told_otherwise():
    assert Host(head("grblhal")).greeting[0].startswith("GrblHAL")
    assert Host(head("grblhal"), flavour="grbl").greeting[0].startswith("Grbl 1.1h")


def test_an_aux_output_switches_ahead_of_queued_motion(host):
    host.ask("G53 G1 X-500 F30000", "M64 P2")
    (grip,) = host.grips
    assert (grip.number, grip.y_mm, grip.z_mm) == (2, 34, 68)
    assert grip.x_mm > -3


def test_a_gripper_that_closes_while_its_lift_is_on_the_way_closes_part_of_the_way_down(host):
    host.ask("M64 P3", "G4 P0.1", "M64 P2")
    assert host.grips[0].z_mm == pytest.approx(-2 + 35, abs=1.5)


def test_a_tip_counts_as_down_until_its_lift_has_had_all_its_time_to_rise(host):
    host.ask("M64 P3", "M65 P3", "G53 G1 X-102 F6000")
    low, high = host.stretches
    assert (low.tips[2].end.z_mm, low.tips[1].end.z_mm, high.tips[2].start.z_mm) == (-2, 68, 68)
    assert low.end.x_mm == pytest.approx(-2 - 17.5, abs=0.6)  # 0.2 s at 100 mm/s, less the ramp


def test_a_stuck_lift_catches_up_when_it_is_mended(host):
    lifts = []
    host.gantry.head.on_lift = lifts.append
    host.machine.inject(Mishap.LIFT_STICKS_UP, 2)
    host.ask("M64 P3", "M64 P5")
    assert [lift.number for lift in lifts] == [3]
    host.inject(Mishap.HEAD_MENDED)
    assert [lift.number for lift in lifts] == [3, 2]


def test_wrong_steps_per_millimetre_and_directions_move_the_real_head_wrongly():
    host = Host.homed()
    host.ask("G53 G0 X-102 Y-102")
    host.ask("$3=2")
    host.ask("$101=80")
    host.send("\x18")
    host.ask("G91 G0 Y-10")
    assert host.gantry.position.point == (-102, -82)


def test_the_plug_sensor_of_gripper_one_can_be_replaced_alone():
    sim = SimulatedBoard(head())
    sim.plug_sensors = lambda number: number == 2
    sim.plug_sensor = lambda: True
    assert [sim.plug_sensors(number) for number in (1, 2, 3)] == [True, True, False]
    with pytest.raises(ValueError, match="no gripper 5"):
        sim.inject(Mishap.LIFT_STICKS_UP, 5)
