"""What follows a fault that asks for more than waiting for the rig to stop. Each runs before the fault is mended."""

from collections import Counter

from controller.trays import Role
from drivers.simulator import Mishap
from tests.campaign.cycle import FAST
from tests.campaign.inspector import AT_REST, is_in_mid_transfer


class Drills:
    def __init__(self, site, operator, record):
        self._site, self._operator, self._record = site, operator, record
        self._inspector = operator.inspector

    def try_to_move(self):
        """While the door is open or a stop is pressed, a command is refused or ends in a fault, and nothing moves."""
        site, operator = self._site, self._operator
        if (now := operator.rest())["state"] == "aborted":
            operator.go_on(now)
        else:
            operator.wait(self._shows_an_input_or_aborts, "showing the input")
        for command in ("reset", "start", "unhold"):
            if site.service.command(command):
                self._inspector.expect(["not_ready", "door", "silence", "alarm"])
                operator.rest()

    def measure_drag(self):
        """At life size, for here the distance is all in the service's reaction."""
        site, operator = self._site, self._operator
        site.nursery.dragged_mm = Counter()

        def has_struck():
            return Mishap.FLIPPED_BIT not in site.board.lying_in_wait

        while operator.until(AT_REST, unless=has_struck):
            operator.go_on(operator.rest())
            self._inspector.expect(["misplaced"])
            site.board.set_speed(1)
        operator.until(AT_REST)
        operator.rest()
        self._record.dragged_mm.append(round(max(site.nursery.dragged_mm.values(), default=0), 1))
        site.nursery.dragged_mm = None
        site.board.set_speed(FAST)

    def wrong_tray(self):
        """Nothing more goes into that tray, and the seedlings in hand go back. Its map then serves the right one."""
        site, operator, nursery = self._site, self._operator, self._site.nursery
        now = operator.rest()
        if not (now["target"] and is_in_mid_transfer(now)):
            return
        tray_id = now["target"]["id"]
        real, is_inside, dropped = nursery.trays[tray_id], nursery.tips_in(Role.TARGET), nursery.dropped
        before = len(real.seedlings)
        site.service.call_wrong(tray_id)
        del site.traffic.at[Role.TARGET]
        operator.work_until(lambda now: now["state"] != "held")
        assert len(real.seedlings) - before <= len(is_inside), f"went on planting {tray_id}, the wrong tray"
        if site.service.status()["state"] == "idle":
            assert (nursery.hands, nursery.dropped) == ({}, dropped), "did not put the seedlings back"
        del nursery.trays[tray_id]
        self._inspector.forget(tray_id)

    def write_the_settings(self):
        """That mends the speeds and the travel, but not the steps per millimetre."""
        self._set_up(self._site.service.write_settings)
        self._be_refused_then_restore()

    def home_sideways_first(self):
        self._set_up(lambda: self._site.service.write_settings({"$44": "3", "$45": "4"}))
        self._be_refused_then_restore()

    def _be_refused_then_restore(self):
        site, operator = self._site, self._operator
        self._inspector.expect(["board_changed", "settings"])
        if site.service.command("reset"):  # not through the operator, so that any motion is an offence
            assert operator.rest()["state"] == "aborted", "homed a board that is not as it was commissioned"
        self._set_up(site.service.restore_settings)

    def _set_up(self, action):
        operator = self._operator

        def is_done(now):
            if now["state"] != "stopped":
                return False
            operator.wait_for_board()
            return action() and operator.rest()["state"] == "stopped"

        operator.until(["aborted", "stopped"])
        for _ in range(5):  # a starved board can fall silent here too
            if (now := operator.rest())["state"] == "aborted":
                operator.go_on(now)
            if is_done(operator.rest()):
                return
        raise AssertionError(f"could not write the settings: {self._site.service.status()['reason']}")

    def _shows_an_input_or_aborts(self):
        now = self._site.service.status()
        return now["board"]["stop_input"] or now["state"] == "aborted" or now["cause"]["code"] == "cleared"
