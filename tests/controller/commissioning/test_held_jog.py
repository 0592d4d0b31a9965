import threading

import pytest

from controller.commissioning import held_jog, moves
from controller.commissioning.draft import Draft
from controller.rig import load_rig
from drivers.motion import Position
from tests.bench import head_text, rig_text
from tests.controller.commissioning.integrator import refusal
from tests.waiting import wait_for

JOGS = "/api/v1/setup/held-jogs"


class Clock:
    now_s = 0.0

    def monotonic(self):
        return self.now_s


@pytest.fixture
def clock(monkeypatch):
    """The lapse is counted on this one. The wait for the first renewal is a real one, and is made long."""
    monkeypatch.setattr(held_jog, "time", clock := Clock())
    monkeypatch.setattr(held_jog, "LAPSE_S", 60)
    monkeypatch.setattr(held_jog.HeldJog, "_keep_pace", lambda *_: None)
    return clock


def hold(me, axis="x", direction="minus", speed_mm_s=50):
    answer = me.http.post(JOGS, json={"axis": axis, "direction": direction, "speed_mm_s": speed_mm_s})
    return f"{JOGS}/{answer.raise_for_status().json()['id']}"


@pytest.mark.parametrize("ending", ["release", "silence", "hold"])
def test_it_stops_within_the_step_under_way_and_a_late_renewal_does_not_revive_it(arrive, clock, ending):
    me, go_on = arrive(rig_text(baud="115200\nsilence_s = 60")), threading.Event()
    jog = hold(me.do("home").do("close_gripper"))
    third_step = me.bench.at_move(lambda stretch: stretch.end[0] < -31, lambda: go_on.wait(30))
    me.http.put(jog).raise_for_status()
    assert third_step.wait(30)
    assert refusal(me.ask("jog", axis="y", by_mm=-1)) == (409, "busy")
    if ending == "silence":
        clock.now_s += 61
    else:
        me.http.delete(jog) if ending == "release" else me.bench.do("hold")
    go_on.set()
    assert me.bench.until("stopped").board.homed
    assert refusal(me.http.put(jog)) == (409, "jog_ended")
    assert me.bench.board.position == pytest.approx((-32, -2, -2))
    assert ending == "hold" or me.bench.board.gripper_closed


def test_a_release_while_the_lifts_still_rise_begins_no_step(arrive, clock):
    me = arrive(head_text(changes=[("raise_s = 0.20", "raise_s = 1")]))
    me.bench.do("reset", until="idle")
    start = me.bench.board.position
    me.bench.board.set_speed(1)
    jog = hold(me)
    me.http.put(jog).raise_for_status()
    me.http.delete(jog)
    me.bench.until("stopped")
    assert me.bench.board.position == start


def test_without_a_renewal_nothing_moves(me):
    jog = hold(me.do("home"))
    before = me.bench.nursery.stretches
    me.bench.until("stopped")
    assert (refusal(me.http.put(jog)), me.bench.nursery.stretches) == ((409, "jog_ended"), before)


def test_it_ends_at_the_end_of_the_travel_and_heeds_only_its_own_id(me, clock):
    assert refusal(me.http.post(JOGS, json={"axis": "x", "direction": "plus", "speed_mm_s": 5})) == (409, "not_homed")
    jog = hold(me.do("home").jog_to(x=-27), direction="plus")
    assert refusal(me.http.put(f"{JOGS}/another")) == (409, "jog_ended")
    me.http.delete(f"{JOGS}/another")
    me.http.put(jog).raise_for_status()
    wait_for(lambda: me.sees["state"] == "stopped")
    assert me.sees["position_mm"] == [-2, -2, -2]


@pytest.mark.parametrize(
    ("z_mm", "axis", "mm_s", "step"),
    [(-60, "x", 50, (10, 50)), (-61, "x", 50, (2, 10)), (-55, "z", -50, (-2, 10)), (-90, "z", 50, (10, 50))],
)
def test_near_the_trays_it_is_as_slow_as_any_jog(z_mm, axis, mm_s, step):
    at = Position(-300, -300, z_mm)
    end, speed_mm_s = moves.timed_jog(Draft(load_rig(None)), at, axis, mm_s, held_jog.STEP_S)
    assert (sum(end) - sum(at), speed_mm_s) == pytest.approx(step)
