"""A rig as it stands in a nursery: the trays, the board, the service, and perhaps a line."""

import socket
import threading
import time
from collections import deque
from contextlib import ExitStack
from random import Random

from controller.rig import load_rig
from drivers.simulator import SimulatedBoard
from tests.campaign.bed import Bed
from tests.campaign.controls import OwnProcess, SameProcess
from tests.campaign.cycle import FAST, Cycle
from tests.campaign.traffic import Traffic
from tests.waiting import wait_for

IN_FLIGHT_S = 0.005  # longer than a line takes to cross the cable and be read


class Site(ExitStack):
    def __init__(self, folder, build, seed):
        super().__init__()
        self._folder, self.build, self._seed = folder, build, seed
        self._restarting = threading.Lock()
        self.story = deque(maxlen=30)

    def __enter__(self):
        with ExitStack() as opened:
            (self._folder / "rig.toml").write_text(self.build.rig_text(_reserve_port(opened)))
            self.rig = load_rig(self._folder / "rig.toml")
            self.nursery = nursery = Bed(self.rig, self.build.misses, Random(self._seed))
            self.board = SimulatedBoard(
                self.rig.mechanics,
                FAST,
                self._folder / "port",
                nursery.on_gripper,
                nursery.on_move,
                reboot_on_open=self.build.reboots_on_open,
                on_lift=nursery.on_lift,
            )
            self.board.plug_sensors = nursery.has_plug
            self.cycle = Cycle(self.rig, self.board, nursery)
            nursery.after_move = self.cycle.on_move
            opened.enter_context(self.board)
            self._start_service()
            opened.callback(lambda: self.service.close())
            self.traffic = Traffic(self, self._seed, time.monotonic)
            if self.traffic.line:
                opened.enter_context(self.traffic.line)
            self.push(opened.pop_all())
        return self

    def note(self, what):
        self.story.append(f"{time.time() % 1000:.3f} {what}")

    def send_map(self, tray):
        with self._restarting:
            self.service.submit(tray.id, tray.role, tray.grades)

    def restart_service(self, meanwhile):
        with self._restarting:
            self.service.end()
            meanwhile()
            self.service.close()
            self._start_service()

    def come_to_rest(self):
        """Let the board finish what it already has. From then on, any motion is an offence until someone asks."""

        def is_still():
            time.sleep(IN_FLIGHT_S)
            self.board.set_speed(FAST)  # on return, the board has caught up with the clock
            return not self.board.moving

        if self.nursery.may_move:
            self.board.set_speed(FAST)
            wait_for(lambda: is_still() and is_still(), "the head to come to rest")
            self.nursery.may_move = False

    def _start_service(self):
        self.service = (OwnProcess if self.build.own_process else SameProcess)(self.rig, self._folder, self.board.port)


def _reserve_port(opened):
    """Bound but not listening, so that the service can have it, and nobody else gets it while the service is away."""
    holder = opened.enter_context(socket.socket())
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder.getsockname()[1]
