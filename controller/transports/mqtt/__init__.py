"""MQTT 5, or 3.1.1 with a broker that has no other. Under the rig's topic:

    maps/ROLE/ID[/TYPE]   in    a grade map           verdicts/ROLE/ID[/TYPE]   out   what became of it
    commands/NAME         in    if enabled            replies/NAME              out   whether it was obeyed
    status                out   retained              finished/ROLE             out   a finished tray's cells

A map's topic may end in /visit=TEXT, and its verdict's then does too.

Maps, reports and commands each have a connection and a thread. So a command never waits behind a map, in the broker,
on the wire or here, and the broker keeps maps for us while we are away, but never commands.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import structlog

from controller.service import Service
from controller.transports.mqtt.broker import Broker
from controller.transports.mqtt.commands import Commands
from controller.transports.mqtt.line import Line
from controller.transports.mqtt.maps import Maps
from controller.transports.mqtt.reports import Reports
from controller.transports.mqtt.tickets import Tickets
from controller.transports.running import repeating

__all__ = ["connected"]

log = structlog.get_logger()


@contextmanager
def connected(service: Service, home: Path) -> Iterator[None]:
    dry_run, obeys = service.machine.dry_run, service.rig.mqtt.commands
    broker = Broker.of(service.rig.mqtt, home, dry_run=dry_run)
    log.info("using MQTT", broker=broker.address, topic=broker.root, commands=obeys)
    if dry_run:
        log.warning("this dry run keeps apart from the real rig's MQTT topics and session", topic=broker.root)
    tickets, maps = Tickets(service.machine.snapshot), Maps(service)
    lines = [
        Line(broker, Reports.terms, Reports(service, tickets, maps).serve),
        Line(broker, Maps.terms, maps.serve),
    ]
    if obeys:
        lines.append(Line(broker, Commands.terms, Commands(service, tickets).serve))
    with ExitStack() as opened:
        for line in lines:
            opened.enter_context(repeating(f"mqtt-{line.terms.name}", line.call))
        yield
