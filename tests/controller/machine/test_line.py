"""The control loop in a line, with the test as the PLC."""

import pytest

from controller.errors import NotNow
from controller.ledger import Outcome
from controller.machine import handshake
from controller.trays import Cell, Grade, Role
from drivers.simulator import Mishap
from tests.bench import head_rig, rig_with
from tests.controller.machine.test_filling import is_parked
from tests.controller.machine.test_heads import CHUTE
from tests.nursery import tray_of
from tests.waiting import wait_for

TARGET, SUPPLY = Role


class Plc:
    def __init__(self, bench):
        self.bench, self.seq, self.barcode, self.beats = bench, dict.fromkeys(Role, 0), {}, 0
        self.beat()

    def beat(self):
        self.beats += 1
        self.bench.service.handshake.heartbeat(self.beats)

    def say(self, role, in_place):
        self.bench.service.handshake.report(role, self.seq[role], self.barcode[role], in_place=in_place)

    def bring(self, role, tray_id, grades=None, barcode=None):
        if grades:
            self.bench.nursery.put(tray_id, role, grades)
        self.seq[role] += 1
        self.barcode[role] = tray_id if barcode is None else barcode
        self.say(role, True)

    def station(self, role):
        return self.bench.service.ledger.stock.stations[role]

    def is_released(self, role):
        return self.station(role).release.seq == self.seq[role]

    def released(self, role):
        wait_for(lambda: self.is_released(role), lambda: self.bench.now.reason)
        return self.station(role).release

    def take_away(self, role):
        release = self.released(role)
        assert self.bench.board.position.z_mm == pytest.approx(self.bench.rig.heights.clear_loaded_mm, abs=0.05)
        self.say(role, False)
        self.bench.nursery.bed.pop(role, None)
        return release

    def waits(self, cause):
        return wait_for(
            lambda: (now := self.bench.now).cause.wording.code == cause and now, lambda: self.bench.now.reason
        )


@pytest.fixture
def make_line(make_bench, monkeypatch):
    monkeypatch.setattr(handshake, "SILENCE_S", 3600)

    def make(keys="", seedlings=45, **options):
        bench = make_bench(rig_with(f"[line]\n{keys}"), **options)
        plc = Plc(bench)
        bench.submit("s", SUPPLY, tray_of(50 - seedlings, 2))
        if bench.rig.is_served(SUPPLY):
            plc.bring(SUPPLY, "s")
        bench.do("reset", until="idle")
        return bench, plc

    return make


def queue(bench, **holes):
    trays = {name: tray_of(count, seed) for seed, (name, count) in enumerate(holes.items())}
    for name, grades in trays.items():
        bench.submit(name, TARGET, grades, on_bed=False)
    return trays


def test_one_start_fills_trays_in_the_order_of_their_barcodes(make_line):
    bench, plc = make_line()
    trays = queue(bench, a=2, b=3, c=0)
    bench.do("start")
    assert "may move at any moment" in plc.waits("starved").reason
    for name, moved in (("b", 3), ("c", 0), ("a", 2)):
        plc.bring(TARGET, name, trays[name])
        plc.released(TARGET)
        plc.waits("blocked")
        release = plc.take_away(TARGET)
        assert (release.outcome, release.moved, release.left) == (Outcome.FINISHED, moved, 0)
    bench.check()


def test_without_a_reader_each_tray_is_the_next_in_the_queue(make_line):
    bench, plc = make_line()
    bench.do("start")
    for name, grades in queue(bench, a=1, b=2).items():
        plc.bring(TARGET, name, grades, barcode="")
        plc.take_away(TARGET)
        assert bench.service.tray(name).state == "done"
    bench.check()


def test_the_head_waits_loaded_beside_the_target_and_stop_puts_the_seedling_back(make_line):
    bench, _ = make_line()
    queue(bench, a=2)
    bench.do("start", until="suspended")
    assert bench.nursery.in_hand
    assert -380 < bench.board.position.x_mm < -330
    bench.do("stop", until="stopped")
    assert (bench.nursery.in_hand, is_parked(bench), bench.service.tray("s").now) == (False, True, tray_of(5, 2))
    bench.check()


def test_without_preloading_the_head_parks_for_every_change(make_line):
    bench, plc = make_line("preload = false")
    plc.bring(TARGET, "a", queue(bench, a=1, b=1)["a"])
    bench.do("start")
    plc.waits("blocked")
    assert (is_parked(bench), bench.nursery.in_hand) == (True, False)


def test_a_late_map_is_waited_for_and_a_tray_without_one_leaves_untouched(make_line):
    bench, plc = make_line()
    bench.do("start")
    plc.bring(TARGET, "late", tray_of(2))
    plc.waits("awaiting_map")
    bench.submit("late", TARGET, tray_of(2))
    assert plc.take_away(TARGET).outcome is Outcome.FINISHED

    bench.do("stop", until="stopped")
    bench.service.refit(rig_with("[line]\nmap_wait_s = 0"))
    bench.do("reset", until="idle")
    bench.do("start")
    plc.bring(TARGET, "stranger")
    assert (plc.take_away(TARGET).outcome, len(bench.nursery.events)) == (Outcome.NO_MAP, 4)


def test_a_tray_of_the_wrong_type_or_role_or_with_an_unknown_cell_needs_a_look(make_line):
    bench, plc = make_line()
    bench.service.queue("odd", TARGET, tray_of(2, tray_type="gone"))
    bench.submit("spare", SUPPLY, tray_of(2), on_bed=False)
    blurred = tray_of(1).regraded(Cell(0, 0), Grade.UNKNOWN)
    bench.submit("blurred", TARGET, blurred, on_bed=False)
    bench.do("start", until="suspended")
    for name, grades, moved in (("odd", None, 0), ("spare", None, 0), ("blurred", blurred, 1)):
        plc.bring(TARGET, name, grades)
        release = plc.take_away(TARGET)
        assert (release.outcome, release.moved, release.in_doubt) == (Outcome.NEEDS_A_LOOK, moved, moved)
    assert [tray.id for tray in bench.now.stock.queue] == ["spare"]


def test_a_used_up_supply_is_exchanged_in_the_middle_of_a_tray(make_line):
    bench, plc = make_line(seedlings=2)
    plc.bring(TARGET, "a", queue(bench, a=3)["a"])
    bench.do("start")
    assert plc.take_away(SUPPLY).outcome is Outcome.FINISHED
    assert plc.waits("starved").cause.values == {"role": "supply"}
    bench.submit("s2", SUPPLY, tray_of(1))
    plc.bring(SUPPLY, "s2")
    assert plc.take_away(TARGET).moved == 3
    bench.check()


def test_a_supply_that_a_person_changes_is_asked_for_parked_and_empty(make_line):
    bench, plc = make_line('stations = ["target"]', seedlings=2)
    trays = queue(bench, a=2, b=1)
    plc.bring(TARGET, "a", trays["a"])
    bench.do("start", until="held")
    assert (plc.take_away(TARGET).moved, is_parked(bench), bench.nursery.in_hand) == (2, True, False)
    bench.submit("s2", SUPPLY, tray_of(1))
    plc.bring(TARGET, "b", trays["b"])
    assert bench.now.state == "held"
    bench.do("unhold")
    assert plc.take_away(TARGET).moved == 1


def test_a_target_that_a_person_changes_needs_its_own_start(make_line):
    bench, plc = make_line('stations = ["supply"]', seedlings=2)
    bench.submit("t", TARGET, tray_of(2))
    bench.do("start", until="idle")
    assert (is_parked(bench), plc.take_away(SUPPLY).moved) == (True, 2)


@pytest.mark.parametrize("comes_back", [False, True])
def test_a_tray_unclamped_in_mid_work_is_a_fault_and_only_its_barcode_continues_it(make_line, comes_back):
    bench, plc = make_line()
    plc.bring(TARGET, "a", queue(bench, a=4)["a"])
    bench.at_gripper(3, lambda: plc.say(TARGET, False))
    assert bench.do("start", until="aborted").cause.values["kind"] == "clamp"
    bench.recover()
    plc.bring(TARGET, "a") if comes_back else plc.say(TARGET, True)
    bench.do("start")
    release = plc.take_away(TARGET)
    assert (release.outcome, release.moved) == ((Outcome.FINISHED, 4) if comes_back else (Outcome.NEEDS_A_LOOK, 1))
    bench.check()


def test_a_lost_heartbeat_holds_the_rig_until_it_is_back_and_someone_says_so(make_line, monkeypatch):
    bench, plc = make_line()
    trays = queue(bench, a=2)
    bench.do("start", until="suspended")
    with monkeypatch.context() as silence:
        silence.setattr(handshake, "SILENCE_S", 0)
        assert "heartbeat has stopped" in bench.until("held").reason
    for command in ("unhold", "stop"):
        with pytest.raises(NotNow, match="no heartbeat"):
            bench.do(command)
    plc.beat()
    plc.bring(TARGET, "a", trays["a"])
    assert (bench.now.state, plc.station(TARGET).taken) == ("held", False)
    bench.do("unhold")
    assert plc.take_away(TARGET).moved == 2


def test_a_restart_and_repeated_writes_neither_start_a_tray_twice_nor_lose_one(make_line):
    bench, plc = make_line()
    trays = queue(bench, a=3, b=1)
    plc.bring(TARGET, "a", trays["a"], barcode="")
    bench.at_gripper(2, lambda: bench.do("stop"))
    bench.do("start", until="stopped")
    for _ in range(2):
        bench.restart()
        bench.do("reset", until="idle")
        before = bench.nursery.stretches
        bench.do("start")
        assert (plc.waits("no_plc").state, bench.nursery.stretches) == ("suspended", before)
        plc.beat()
        for role in (TARGET, SUPPLY, TARGET):
            plc.say(role, True)
        assert plc.released(TARGET).moved == 3
        plc.waits("blocked")
        bench.do("stop", until="stopped")
    assert bench.service.tray("b").state == "queued"
    bench.check()


def test_a_number_that_was_released_before_releases_no_later_tray(make_line):
    bench, plc = make_line()
    trays = queue(bench, a=0, b=0, c=2)
    plc.bring(TARGET, "a", trays["a"])
    bench.do("start")
    plc.take_away(TARGET)
    bench.do("hold", until="held")
    plc.bring(TARGET, "b", trays["b"])
    plc.seq[TARGET] = 0
    plc.bring(TARGET, "c", trays["c"])
    assert plc.station(TARGET).has_tray
    bench.do("unhold")
    assert plc.take_away(TARGET).moved == 2


def test_a_nameless_tray_that_is_unclamped_before_its_turn_takes_its_map_with_it(make_line):
    bench, plc = make_line()
    trays = queue(bench, a=2, b=3)
    plc.bring(TARGET, "a", trays["a"], barcode="")
    plc.say(TARGET, False)
    bench.do("start")
    assert plc.released(TARGET).outcome is Outcome.NEEDS_A_LOOK
    plc.bring(TARGET, "b", trays["b"], barcode="")
    assert (plc.take_away(TARGET).moved, bench.service.tray("a").state) == (3, "cancelled")
    bench.check()


def test_nothing_is_loaded_in_advance_while_a_wrong_tray_is_on_the_bed(make_line):
    bench, plc = make_line()
    plc.bring(TARGET, "a", queue(bench, a=3)["a"])
    bench.at_gripper(2, lambda: bench.do("stop"))
    bench.do("start", until="stopped")
    bench.service.requeue("a", as_graded=True)
    plc.say(TARGET, False)
    plc.bring(TARGET, "late", tray_of(2, 5))
    bench.do("reset", until="idle")
    before = len(bench.nursery.events)
    bench.do("start")
    plc.waits("awaiting_map")
    assert len(bench.nursery.events) == before


def test_a_plan_that_was_cut_short_for_the_bin_ends_in_a_full_bin(make_bench, monkeypatch):
    monkeypatch.setattr(handshake, "SILENCE_S", 3600)
    bench = make_bench(head_rig("[line]", changes=[('pull = ["weak"]', 'pull = ["weak", "empty"]\ncapacity = 9')]))
    plc, causes = Plc(bench), set()
    trays = {f"t{seed}": tray_of(7, seed, "105", (15, 7)) for seed in range(4)}
    bench.submit("s", SUPPLY, tray_of(0, 0, "105", (15, 7)))
    plc.bring(SUPPLY, "s")
    for name, grades in trays.items():
        bench.submit(name, TARGET, grades, on_bed=False)
    bench.do("reset", until="idle")
    bench.do("start", until="suspended")
    for name, grades in trays.items():
        plc.bring(TARGET, name, grades)
        while wait_for(lambda: bench.now.state == "held" or plc.is_released(TARGET)) and not plc.is_released(TARGET):
            causes.add(bench.now.cause.wording.code)
            bench.do("unhold")
        plc.say(TARGET, False)
        bench.until("suspended")
    assert causes == {"bin_full"}


def test_a_tray_on_which_a_pulled_plug_may_lie_needs_a_look_and_the_next_does_not(make_line):
    bench, plc = make_line(f"{CHUTE}\n[sensor]\nfitted = true")
    edge = tray_of(0).regraded(Cell(2, 0), Grade.WEAK)
    bench.at_move(lambda move: move.sideways and "waste" in bench.nursery.hands.values(), bench.nursery.drop)
    bench.do("start", until="suspended")
    outcomes = []
    for name in "ab":
        bench.submit(name, TARGET, edge)
        plc.bring(TARGET, name)
        outcomes.append(plc.take_away(TARGET).outcome)
    assert outcomes == [Outcome.NEEDS_A_LOOK, Outcome.FINISHED]


@pytest.mark.parametrize("ended", ["in mid-work", "before its turn"])
def test_a_nameless_tray_that_comes_before_the_last_was_released_waits_for_a_person(make_line, ended):
    bench, plc = make_line()
    trays = queue(bench, a=4, b=3)
    plc.bring(TARGET, "a", trays["a"], barcode="")
    if ended == "in mid-work":
        bench.at_gripper(3, lambda: plc.say(TARGET, False))
        bench.do("start", until="aborted")
        bench.recover()
    plc.bring(TARGET, "b", trays["b"], barcode="")
    before = len(bench.nursery.events)
    assert "so its map is not known" in bench.do("start", until="held").reason
    assert len(bench.nursery.events) == before
    plc.bring(TARGET, "b", barcode="")  # the answer is about the tray that the question was about
    bench.do("unhold")
    wait_for(lambda: bench.now.cause.values.get("seq") == "3")
    bench.service.reorder("b", 1)
    bench.do("unhold")
    assert (plc.released(TARGET).moved, bench.service.tray("b").state) == (3, "done")
    bench.check()


def test_a_supply_that_a_person_changes_is_never_emptied_in_advance(make_line):
    bench, plc = make_line('stations = ["target"]', seedlings=3)
    plc.bring(TARGET, "a", queue(bench, a=2, b=2)["a"])
    bench.do("start")
    plc.take_away(TARGET)
    plc.waits("starved")
    assert (len(bench.nursery.trays["s"].seedlings), bench.nursery.hands) == (1, {})


def test_a_tray_on_which_a_fault_may_have_dropped_waste_is_diverted_even_after_a_restart(make_line):
    bench, plc = make_line(CHUTE)
    bench.submit("a", TARGET, tray_of(0).regraded(Cell(2, 4), Grade.WEAK))
    plc.bring(TARGET, "a")
    bench.at_move(lambda move: move.sideways and bench.now.stock.waste_in_hand, lambda: bench.do("abort"))
    bench.do("start", until="aborted")
    bench.service.machine.settle()
    bench.restart()
    plc.beat()
    plc.say(TARGET, True)
    plc.say(SUPPLY, True)
    bench.do("reset", until="idle")
    bench.do("start")
    release = plc.released(TARGET)
    assert (release.outcome, release.in_doubt) == (Outcome.NEEDS_A_LOOK, 0)


def test_a_heartbeat_that_is_lost_while_homing_is_named(make_line, monkeypatch):
    bench, _ = make_line()
    bench.board.inject(Mishap.DOOR_OPENS)
    wait_for(lambda: bench.now.board.door_open)
    bench.board.inject(Mishap.DOOR_SHUTS)
    wait_for(lambda: "start" in bench.now.commands)
    bench.board.set_speed(1)
    bench.do("start")
    wait_for(lambda: bench.board.moving)
    monkeypatch.setattr(handshake, "SILENCE_S", 0)
    assert "heartbeat has stopped" in bench.until("stopped").reason
