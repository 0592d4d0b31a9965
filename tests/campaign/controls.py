"""Two ways to run the service and to work it: in this process, which is cheap, or in its own, which can be killed."""

import time
from contextlib import ExitStack

import httpx

from controller.choices import Command
from controller.errors import Failure, NotFound, NotNow
from controller.line import open_plc
from controller.machine import homing
from controller.service import Service
from controller.service.views import Status, TrayView
from controller.transports import open_transports
from tests.process import served

LOOK_S = 0.05


class SameProcess(ExitStack):
    def __init__(self, rig, folder, port):
        super().__init__()
        self._service = service = self.enter_context(Service(rig, folder / "state", port))
        self.enter_context(open_transports(service, None, self.enter_context(open_plc(service))))
        service.wait_for_planner()

    def end(self):
        self.close()

    def log(self):
        return ""

    def status(self):
        return Status.of(self._service).model_dump()

    def comes_to(self, states):
        return self._service.machine.wait_until(states.__contains__, 0)

    def tray(self, tray_id):
        try:
            return TrayView.of(self._service.tray(tray_id)).model_dump()
        except NotFound:
            return None

    def submit(self, tray_id, role, grades):
        self._service.queue(tray_id, role, grades)

    def command(self, name):
        return _is_accepted(self._service.command, Command(name))

    def correct(self, tray_id, cell, grade):
        self._service.correct(tray_id, cell, grade)

    def change_supply(self):
        return _is_accepted(self._service.change_supply)

    def cancel(self, tray_id):
        self._service.cancel(tray_id)

    def call_wrong(self, tray_id):
        self._service.requeue(tray_id, as_graded=True)

    def write_settings(self, values=None):
        return _is_accepted(self._service.machine.set_up, lambda board: board.write_settings(values))

    def restore_settings(self):
        return _is_accepted(self._service.machine.set_up, lambda board: homing.restore(board, self._service.ledger))


class OwnProcess(ExitStack):
    """`replanter serve`, worked over HTTP."""

    def __init__(self, _rig, folder, port):
        super().__init__()
        self._served = self.enter_context(
            served("--rig", folder / "rig.toml", "--port", port, "--state", folder / "state")
        )
        self.process, self._http = self._served.process, self._served.http
        self.status, self.log = self._served.status, self.process.log

    def end(self):
        self.process.kill()
        self.process.wait()

    def comes_to(self, states):
        time.sleep(LOOK_S)
        return self.status()["state"] in states

    def tray(self, tray_id):
        answer = self._http.get(f"/api/v1/trays/{tray_id}")
        return None if answer.status_code == 404 else answer.raise_for_status().json()

    def submit(self, tray_id, role, grades):
        try:
            self._served.submit(tray_id, role, grades).raise_for_status()
        except httpx.TransportError as error:
            raise Failure("The service is away.") from error

    def command(self, name):
        return self._post(f"commands/{name}")

    def correct(self, tray_id, cell, grade):
        self._http.put(f"/api/v1/trays/{tray_id}/cells/{cell}", json={"grade": grade}).raise_for_status()

    def change_supply(self):
        return self._post("supply/change")

    def cancel(self, tray_id):
        self._http.delete(f"/api/v1/trays/{tray_id}").raise_for_status()

    def call_wrong(self, tray_id):
        self._http.post(f"/api/v1/trays/{tray_id}/requeue", params={"as_graded": True}).raise_for_status()

    def write_settings(self):
        return self._post("setup/actions", action="write_settings")

    def restore_settings(self):
        return self._post("setup/actions", action="restore_board")

    def _post(self, path, **body):
        answer = self._http.post(f"/api/v1/{path}", json=body or None)
        return answer.status_code != 409 and bool(answer.raise_for_status())


def _is_accepted(action, *arguments):
    try:
        action(*arguments)
    except NotNow:
        return False
    return True
