"""Bytes from the board, as typed replies. No input makes this raise: what cannot be read is `Junk`."""

import re
from dataclasses import dataclass

Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Ok:
    pass


@dataclass(frozen=True)
class Error:
    code: int


@dataclass(frozen=True)
class Alarmed:
    code: int


@dataclass(frozen=True)
class DoorAjar:
    pass


@dataclass(frozen=True)
class Banner:
    text: str


@dataclass(frozen=True)
class Modes:
    """The answer to `$G`."""

    words: frozenset[str]


@dataclass(frozen=True)
class Value:
    """A line of the answer to `$$` or `$N`, or one of FluidNC's named settings."""

    key: str
    text: str


@dataclass(frozen=True)
class Pin:
    """The state of an aux port: a line of grblHAL's answer to `$PINSTATE`, or what we had FluidNC print."""

    output: bool
    port: int
    on: bool


@dataclass(frozen=True)
class Echo:
    """A line as FluidNC received it."""

    line: str


@dataclass(frozen=True)
class Message:
    text: str


@dataclass(frozen=True)
class Junk:
    text: str


@dataclass(frozen=True)
class Report:
    """A status report. Lengths are in the board's own unit, which the report does not name."""

    state: str
    substate: int | None = None
    machine: Triple | None = None
    work: Triple | None = None
    offset: Triple | None = None
    pins: str = ""
    rate: float | None = None  # per minute
    accessories: str | None = None  # the letters of the outputs that are on, which only some reports carry
    input_on: bool | None = None  # what grblHAL's last `M66` read, which only the next report carries

    @property
    def moving(self) -> bool:
        if self.state == "Hold":
            return self.substate != 0
        if self.state == "Door":
            return self.substate not in (0, 1)
        return self.state in ("Run", "Jog", "Home")


Reply = Ok | Error | Alarmed | DoorAjar | Banner | Modes | Value | Pin | Echo | Message | Junk | Report

_CHECK_DOOR = ("msg:check door", "msg:info: check door")
_LONGEST_LINE = 1024
_STATES = "Idle|Run|Hold|Jog|Alarm|Door|Check|Home|Sleep|Tool|Starting"
_NUMBER = r"-?[0-9]{1,9}(?:\.[0-9]+)?"
_TRIPLE = re.compile(rf"({_NUMBER}),({_NUMBER}),({_NUMBER})(?:,{_NUMBER})*")
# A lost line end glues replies together, so a line is searched for them instead of being matched whole.
_REPLY = re.compile(
    rf"""
      <(?P<state>{_STATES})(?::(?P<substate>[0-9]{{1,3}}))?\|(?P<fields>[^<>\ufffd]*)>
    | ^\[(?P<name>(?:VER|MSG:(?:INFO:\ )?Machine)[: ].*)\]$  # it has the owner's own text, in any encoding
    | \[PINSTATE:D(?P<way>IN|OUT)\|P(?P<port>[0-9]{{1,3}})\|[^\[\]<]*\|(?P<level>[01])\]
    | \[MSG:INFO:\ PRINT,in(?P<input>[0-9])=(?P<printed>[01])\.?0*\]
    | \[echo:\ (?P<received>[^\[\]<\ufffd]*)\]
    | \[GC:(?P<modes>[A-Z0-9 .:-]*)\]
    | \[(?P<message>[A-Za-z][^\[\]<\ufffd]*)\]
    | ^(?P<echo>>.*:(?:ok|error:[0-9]+))$
    | (?P<banner>Grbl(?:HAL)?\ [0-9][^\]<]*\]?)
    | (?P<key>\$N?[0-9]+)=(?P<value>{_NUMBER}(?=ok$|\$)|[^<\ufffd]*)
    | ^(?P<path>\$(?:/|GCode/)[\w/]+)=(?P<item>.*)$
    | error:\ ?(?P<error>[0-9]{{0,3}})
    | ALARM:\ ?(?P<alarm>[0-9]{{0,3}})
    | ok
    """,
    re.VERBOSE,
)


class ReplyReader:
    """Takes bytes in pieces of any size."""

    def __init__(self) -> None:
        self._unfinished = b""

    def read(self, data: bytes) -> list[Reply]:
        *lines, self._unfinished = re.split(rb"[\r\n]", self._unfinished + data)
        if len(self._unfinished) > _LONGEST_LINE:
            lines.append(self._unfinished)
            self._unfinished = b""
        return [reply for line in lines if line for reply in _replies_in(line.decode("ascii", "replace"))]


def _replies_in(line: str) -> list[Reply]:
    replies = [_reply(match) for match in _REPLY.finditer(line)]
    if not _REPLY.sub("", line).strip():
        return replies
    # Two letters can turn up in any noise. Bad news is believed wherever it stands.
    return [Junk(line), *(reply for reply in replies if not isinstance(reply, Ok))]


def _reply(match: re.Match[str]) -> Reply:
    match match.lastgroup:
        case "fields":
            return _report(match)
        case "modes":
            return Modes(frozenset(match["modes"].split()))
        case "message":
            return DoorAjar() if match["message"].lower() in _CHECK_DOOR else Message(match["message"])
        case "level":
            return Pin(match["way"] == "OUT", int(match["port"]), match["level"] == "1")
        case "printed":
            return Pin(False, int(match["input"]), match["printed"] == "1")
        case "received":
            return Echo(match["received"])
        case "item":
            return Value(match["path"], match["item"].strip())
        case "name":
            return Message(match["name"])
        case "echo":
            return Message(match["echo"])
        case "banner":
            return Banner(match["banner"])
        case "value":
            return Value(match["key"], match["value"].strip())
        case "error":
            return Error(int(match["error"] or 0))
        case "alarm":
            return Alarmed(int(match["alarm"] or 0))
        case _:
            return Ok()


def _report(match: re.Match[str]) -> Report | Junk:
    fields = {name: value for name, _, value in (field.partition(":") for field in match["fields"].split("|"))}
    triples = {name: _triple(fields[name]) for name in ("MPos", "WPos", "WCO") if name in fields}
    if None in triples.values() or not triples.keys() & {"MPos", "WPos"}:
        return Junk(match[0])
    return Report(
        state=match["state"],
        substate=int(match["substate"]) if match["substate"] else None,
        machine=triples.get("MPos"),
        work=triples.get("WPos"),
        offset=triples.get("WCO"),
        pins=fields.get("Pn", ""),
        rate=float(rate[0]) if (rate := re.match(_NUMBER, fields.get("FS") or fields.get("F", ""))) else None,
        accessories=fields.get("A", "" if "Ov" in fields else None),
        input_on={"0": False, "1": True}.get(fields.get("In", "")),
    )


def _triple(text: str) -> Triple | None:
    match = _TRIPLE.fullmatch(text)
    return (float(match[1]), float(match[2]), float(match[3])) if match else None
