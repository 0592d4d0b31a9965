"""The section that puts the rig into a conveyor line."""

from ipaddress import ip_address
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from controller.rig.section import KeyProblem, Number, Positive, Section, Switch
from controller.trays import Role

LOOPBACK = "127.0.0.1"
NO_MODBUS = "off"


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> "Address":
        """Raises ValueError. The host is never a name, whose meaning a name server could change."""
        host, _, port = text.rpartition(":")
        if not (port.isascii() and port.isdecimal() and int(port) <= 65535):
            raise ValueError(text)
        return cls(str(ip_address(LOOPBACK if host == "localhost" else host.strip("[]"))), int(port))

    @property
    def is_loopback(self) -> bool:
        return ip_address(self.host).is_loopback

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def _checked_listen(text: str) -> str:
    try:
        return text if text == NO_MODBUS else str(Address.parse(text))
    except ValueError:
        raise ValueError(f'must be an IP address and a port, such as "127.0.0.1:1502", or "{NO_MODBUS}"') from None


def _checked_peer(text: str) -> str:
    try:
        if not (peer := ip_address(text)).is_unspecified:
            return str(peer)
    except ValueError:
        pass
    raise ValueError('must be the IP address of one PLC, such as "192.168.0.10"')


class Line(Section):
    listen: Annotated[str, AfterValidator(_checked_listen)] = f"{LOOPBACK}:1502"  # for Modbus TCP
    allow: tuple[Annotated[str, AfterValidator(_checked_peer)], ...] = ()  # if any are given, nobody else may connect
    stations: Annotated[tuple[Role, ...], Field(min_length=1)] = (Role.TARGET, Role.SUPPLY)  # that the PLC serves
    map_wait_s: Annotated[Number, Field(ge=0, le=3600)] = 30.0
    preload: Switch = True  # load the grippers while the target is exchanged, instead of parking
    design_per_hour: Annotated[Positive, Field(ge=1, le=65535)] | None = None  # seedlings, in place of our estimate

    @property
    def address(self) -> Address | None:
        """None for a line that is run over HTTP alone."""
        return None if self.listen == NO_MODBUS else Address.parse(self.listen)

    @model_validator(mode="after")
    def _only_the_plc_is_let_in(self) -> Self:
        if self.address and not self.address.is_loopback and not self.allow:
            cause = "Modbus has no passwords, so anyone on the network could move the rig"
            raise KeyProblem("allow", f'is missing. {cause}. List the PLC\'s addresses, as in ["192.168.0.10"]')
        return self
