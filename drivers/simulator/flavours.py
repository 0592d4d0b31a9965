"""How Grbl's relatives differ from it on the wire."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto

MUST_HOME, MAY_UNLOCK = 4, 64  # grblHAL's options in $22


class Flavour(StrEnum):
    GRBL = auto()
    GRBLHAL = auto()
    FLUIDNC = auto()


@dataclass(frozen=True)
class Dialect:
    """The defaults are those of a stock Grbl 1.1h."""

    flavour: Flavour = Flavour.GRBL
    starting_messages: tuple[str, ...] = ()
    banner: str = "Grbl 1.1h ['$' for help]"
    unhomed_messages: tuple[str, ...] = ()  # after power-up, in place of the usual hint to unlock
    locked_messages: tuple[str, ...] = ("[MSG:'$H'|'$X' to unlock]",)
    unlocked_message: str = "[MSG:Caution: Unlocked]"
    door_message: str = "[MSG:Check Door]"
    version: str = "1.1h.20190830"
    build: tuple[str, ...] = ("[OPT:V,15,128]",)
    planner_blocks: int = 15
    receive_bytes: int = 128
    line_characters: int = 79
    cuts_long_lines: bool = False
    pairs_line_ends: bool = False  # CRLF ends one line, not two
    errors_stick: bool = False
    answers_aborted_line: bool = True
    always_reports: bool = False  # also while homing and after a limit
    extra_fields: str = ""
    more_modes: tuple[str, ...] = ()
    homing_options: int = 0  # in $22, on a commissioned board
    more_outputs: bool = False  # M7 and M62 to M66
    aux_ports: tuple[int, int] = (0, 0)  # inputs and outputs
    aux_survives_reset: bool = False
    send_bytes: int = 104
    stop_pin: str = "R"  # the input that an emergency stop's second contact goes to
    more_settings: Mapping[int, float] = field(default_factory=dict)
    masks: frozenset[int] = frozenset()  # settings that are mere switches on Grbl
    more_alarms: bool = False
    read_only_settings: frozenset[int] = frozenset()
    missing_settings: frozenset[int] = frozenset()


DIALECTS = {
    Flavour.GRBL: Dialect(),
    Flavour.GRBLHAL: Dialect(
        Flavour.GRBLHAL,
        banner="GrblHAL 1.1f ['$' or '$HELP' for help]",
        unhomed_messages=("ALARM:11", "[MSG:Homing cycle required]"),
        version="1.1f.20260817",
        build=(
            "[OPT:VNM+,100,1024,3,0]",
            "[AXS:3:XYZ]",
            "[NEWOPT:ENUMS,RT+,HOME,ES,TC,SED]",
            "[FIRMWARE:grblHAL]",
            "[SIGNALS:RHSDE]",
        ),
        more_modes=("G40", "G49", "G98", "G50"),
        homing_options=MUST_HOME | MAY_UNLOCK,
        planner_blocks=100,
        receive_bytes=1024,
        line_characters=256,
        pairs_line_ends=True,
        errors_stick=True,
        answers_aborted_line=False,
        always_reports=True,
        extra_fields="|WCS:G54|Sc:|MPG:0|T:0|TLR:0",
        more_outputs=True,
        aux_ports=(8, 8),
        aux_survives_reset=True,
        send_bytes=512,
        stop_pin="E",
        more_settings={0: 5, 4: 7, 10: 511, 44: 4, 45: 3, 46: 0},
        masks=frozenset({22}),
        more_alarms=True,
    ),
    Flavour.FLUIDNC: Dialect(
        Flavour.FLUIDNC,
        starting_messages=(
            "[MSG:INFO: FluidNC v4.0.5]",
            "[MSG:INFO: Machine Pépinière]",
            "[MSG:INFO: Axis count 3]",
        ),
        banner="Grbl 4.0 [FluidNC v4.0.5 (simulated) '$' for help]",
        locked_messages=(),
        unlocked_message="[MSG:INFO: Caution: Unlocked]",
        unhomed_messages=("[MSG:INFO: ALARM: Unhomed]", "ALARM:14"),
        version="4.0 FluidNC v4.0.5 (simulated) ",
        build=("[OPT:PHS]", "[MSG:Machine: Pépinière]"),  # a name need not be ASCII
        receive_bytes=256,
        line_characters=254,
        cuts_long_lines=True,
        pairs_line_ends=True,
        answers_aborted_line=False,
        always_reports=True,
        more_outputs=True,
        door_message="[MSG:INFO: Check door]",
        stop_pin="E",
        aux_ports=(5, 8),
        send_bytes=512,
        more_settings={44: 4, 45: 3, 46: 0},
        read_only_settings=frozenset({20, 21, 22, 23, 30, 32, *range(100, 133)}),
        missing_settings=frozenset({0, 1, 2, 3, 4, 5, 6, 11, 12, 24, 25, 26, 27, 31, 44, 45, 46}),
    ),
}
