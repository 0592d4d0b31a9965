"""The ways in beside HTTP: a watched folder, MQTT and Modbus. Each is a thin adapter over the service."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from controller.line import Plc
from controller.service import Service
from controller.transports.folder import watching

__all__ = ["open_transports"]


@contextmanager
def open_transports(
    service: Service, rig_file: Path | None, plc: Plc | None = None, *, demo: bool = False
) -> Iterator[None]:
    """Run those that the rig file asks for. This waits for neither the folder nor the broker: both may come later."""
    home = rig_file.absolute().parent if rig_file else Path.cwd()
    with ExitStack() as opened:
        if plc and (line := service.rig.line) and (line.address or demo):
            from controller.transports.modbus import serving_modbus  # and pymodbus

            opened.enter_context(serving_modbus(plc, line, dry_run=service.machine.dry_run, demo=demo))
        if service.rig.mqtt.host:
            from controller.transports.mqtt import connected  # paho is slow to import

            opened.enter_context(connected(service, home))
        if folder := service.rig.inbox.folder:
            opened.enter_context(watching(service, home / folder))
        yield
