"""The simulated PLC's Modbus connection. It writes a block when that has changed, and all again after a break."""

from collections.abc import Callable, Sequence

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException
from pymodbus.pdu import ModbusPDU

from controller.errors import Failure
from controller.rig.line import Address

TIMEOUT_S = 5.0
MODE, DRY_RUN = 106, 4


class Broken(Exception):
    """The next request makes a new connection."""


class Link:
    def __init__(self, address: Address, *, only_dry_runs: bool) -> None:
        self.address = address  # it may be changed, for a service that came back on another port
        self._only_dry_runs = only_dry_runs
        self.loses_a_reply = False
        self._client: ModbusTcpClient | None = None
        self._written: dict[int, Sequence[int]] = {}

    def close(self) -> None:
        if self._client:
            self._client.close()  # type: ignore[no-untyped-call]
        self._client, self._written = None, {}

    def read(self, first: int, count: int) -> Sequence[int]:
        return self._ask(lambda client: client.read_holding_registers(first, count=count)).registers

    def beat(self, value: int) -> None:
        self._ask(lambda client: client.write_register(0, value))

    def write(self, first: int, values: Sequence[int]) -> None:
        if self._written.get(first) == values:
            return
        self._ask(lambda client: client.write_registers(first, list(values)))
        self._written[first] = values
        if self.loses_a_reply:
            self.loses_a_reply = False
            self.close()
            raise Broken

    def repeat(self) -> None:
        for first, values in self._written.items():
            for address, value in enumerate(values, first):
                self._ask(lambda client: client.write_register(address, value))  # noqa: B023 (it is called at once)

    def _ask(self, request: Callable[[ModbusTcpClient], ModbusPDU]) -> ModbusPDU:
        if self._client is None:
            self._client = ModbusTcpClient(self.address.host, port=self.address.port, timeout=TIMEOUT_S, retries=0)
            # At each connection: the real service may have taken the dry run's place.
            if self._only_dry_runs and list(self.read(MODE, 1)) != [DRY_RUN]:
                raise Failure(f"What answers at {self.address} is not a dry run, so the simulated PLC has stopped.")
        try:
            response = request(self._client)
        except (ModbusException, OSError):
            self.close()
            raise Broken from None
        if response.isError():
            raise RuntimeError(f"The rig refused a request with Modbus exception {response.exception_code}.")
        return response
