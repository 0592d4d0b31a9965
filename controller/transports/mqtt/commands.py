"""Commands in, replies out, in the order that they were sent."""

import structlog
from paho.mqtt.client import MQTTMessage
from pydantic import BaseModel, ConfigDict, ValidationError

from controller.choices import Command
from controller.errors import BadInput, Failure, NotNow, Refusal, did_you_mean, quoted
from controller.service import Service
from controller.transports.mqtt.link import Link, Terms
from controller.transports.mqtt.tickets import Tickets

# These can only bring the rig to rest. `stop` is not among them: it sets a held rig moving, to plant and park.
ALWAYS_OBEYED = (Command.HOLD, Command.ABORT)
LONGEST_NAME = 40

log = structlog.get_logger()


class CommandMessage(BaseModel):
    model_config = ConfigDict(extra="forbid")  # a misspelt "tray" must not pass for no condition at all

    ticket: str | None = None
    tray: str | None = None
    id: str | int | None = None  # the sender's own, returned in the reply


class Commands:
    terms = Terms("commands")  # its session ends with the connection, so the broker saves no command for later

    def __init__(self, service: Service, tickets: Tickets) -> None:
        self._service, self._tickets = service, tickets

    def serve(self, link: Link) -> None:
        link.subscribe("commands/+", qos=0)  # at which a broker never sends a message twice
        while not (link.subscribed or link.inbox):
            link.turn()
        with self._tickets.on_offer():
            while True:
                link.turn()
                while link.inbox:
                    self._answer(link, link.inbox.popleft())

    def _answer(self, link: Link, message: MQTTMessage) -> None:
        if message.retain and not message.payload:  # someone is erasing a retained command
            return
        name, order = message.topic.rpartition("/")[2][:LONGEST_NAME], _order_in(bytes(message.payload))
        try:
            self._obey(name, order, retained=message.retain)
            accepted, detail = True, "Accepted."
        except (Refusal, Failure) as refusal:
            accepted, detail = False, str(refusal)
        log.info("command over MQTT", command=name, accepted=accepted, detail=detail)
        reply = {"id": order and order.id, "command": name, "accepted": accepted, "detail": detail}
        link.send(f"replies/{name}", reply, qos=0)

    def _obey(self, name: str, order: CommandMessage | None, *, retained: bool) -> None:
        if name not in list(Command):
            raise BadInput(f"{quoted(name)} is not a command.{did_you_mean(name, Command, cutoff=0)}")
        if name in ALWAYS_OBEYED:
            self._tickets.void()  # even if it is refused, it overrules a start that is still on its way
            self._service.command(Command(name))
            return
        if retained:
            raise BadInput(f"Cannot {name}: the message is retained. Send commands without the retain flag.")
        if order is None or order.ticket is None:
            raise BadInput(
                f'Cannot {name}: send {{"ticket": "..."}} with the ticket from the latest status. '
                'The only other keys are "tray" and "id".'
            )
        if not self._tickets.redeem(order.ticket):
            raise NotNow(
                f"Cannot {name}: the ticket is used or too old, or the rig has changed. Read the status again."
            )
        self._service.command(Command(name), order.tray)


def _order_in(payload: bytes) -> CommandMessage | None:
    try:
        return CommandMessage.model_validate_json(payload)
    except ValidationError:
        return None
