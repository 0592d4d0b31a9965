"""The rigs of the campaign. Their trays are small, so that little work lies between two faults."""

from dataclasses import dataclass

from controller.rig import REFERENCE_RIG
from controller.trays import Role

TRAY_TYPE, SHAPE = "24", (6, 4)
SILENCE_S = 1.5
MAP_WAIT_S = 0.4
BOTH = (Role.TARGET, Role.SUPPLY)

_TRAYS = f"""
[planning]
planner = "{{planner}}"
[trays.{TRAY_TYPE}]
rows = {SHAPE[0]}
columns = {SHAPE[1]}
supply = {{{{ a1_mm = [-520, -200], row_end_mm = [-400, -200], column_end_mm = [-520, -380] }}}}
target = {{{{ a1_mm = [-310, -200], row_end_mm = [-190, -200], column_end_mm = [-310, -380] }}}}
"""
_HEAD = "[head]\nstroke_mm = 70\nlower_s = 0.2\nraise_s = 0.2\nclose_s = 0.2\nopen_s = 0.15"
_CHUTE = "[waste]\ncentre_mm = [-355, -300]\nsize_mm = [40, 480]"


@dataclass(frozen=True)
class Build:
    """What differs from one rig to the next."""

    firmware: str = "grbl"
    grippers: int = 1
    pulls: tuple[str, ...] = ()  # a rig that pulls has a chute
    misses: float = 0.0  # the share of picks and pulls that miss; a rig that misses has plug sensors
    lift_sensors: bool = False
    waste_only: bool = False  # the last gripper
    closes_unpowered: bool = False
    reboots_on_open: bool = False
    door_cuts_power: bool = True
    served: tuple[Role, ...] = ()  # by a PLC
    has_reader: bool = True
    preloads: bool = True
    planner: str = "swarm"
    own_process: bool = False

    @property
    def opens_on_reset(self):
        return not self.closes_unpowered and (self.grippers == 1 or self.firmware == "fluidnc")

    @property
    def features(self):
        """For counting faults by the kind of rig."""
        return (
            "one gripper" if self.grippers == 1 else f"{self.grippers} grippers",
            self.firmware,
            "chute" if self.pulls else "no chute",
            "plug sensors" if self.misses else "no plug sensors",
            "lift sensors" if self.lift_sensors else "no lift sensors",
            "closed without power" if self.closes_unpowered else "open without power",
            "in a line" if self.served else "by hand",
            "own process" if self.own_process else "same process",
        )

    def rig_text(self, modbus_port):
        frame = REFERENCE_RIG.read_text().partition("[gripper]")[0]
        frame = frame.replace('firmware = "grbl"', f'firmware = "{self.firmware}"\nsilence_s = {SILENCE_S}')
        sections = [frame, self._gripper() if self.grippers == 1 else self._head(), _TRAYS.format(planner=self.planner)]
        sections.append(f"[door]\ncuts_power = {_toml(self.door_cuts_power)}")
        if self.pulls:
            sections.append(f"{_CHUTE}\npull = {list(self.pulls)}\ncapacity = 40")
        if self.served:
            sections.append(
                f'[line]\nlisten = "127.0.0.1:{modbus_port}"\nstations = {[role.value for role in self.served]}\n'
                f"preload = {_toml(self.preloads)}\nmap_wait_s = {MAP_WAIT_S if self.has_reader else 600}"
            )
        return "\n".join(sections)

    def _gripper(self):
        close, release = ("M9", "M8") if self.closes_unpowered else ("M8", "M9")
        valve = f'[gripper]\nclose = "{close}"\nopen = "{release}"\nclose_s = 0.2\nopen_s = 0.15'
        return f"{valve}\n[sensor]\nfitted = {_toml(self.misses)}"

    def _head(self):
        lines, inputs = [_HEAD], iter(range(2 * self.grippers))
        for index in range(self.grippers):
            lines += ["[[head.grippers]]", f"offset_mm = [0, {36 * index}]", f'lift = "aux{2 * index + 1}"']
            lines.append(f'grip = "{"!" * self.closes_unpowered}aux{2 * index}"')
            fitted = ["plug"] * bool(self.misses) + ["lift"] * self.lift_sensors
            lines += [f'{sensor}_sensor = "in{next(inputs)}"' for sensor in fitted]
        return "\n".join([*lines, f"waste_only = {_toml(self.waste_only)}"])


def _toml(value):
    return "true" if value else "false"


WEAK, ALL = ("weak",), ("weak", "empty")
BUILDS = (
    Build(),
    Build("grblhal", 4, WEAK, 0.05, lift_sensors=True),
    Build("fluidnc", 4, WEAK, served=BOTH, lift_sensors=True),
    Build("grbl", 1, WEAK, 0.1, closes_unpowered=True, reboots_on_open=True, planner="greedy"),
    Build("grblhal", 4, door_cuts_power=False, planner="greedy"),
    Build("grblhal", 4, WEAK, 0.05, served=BOTH, has_reader=False),
    Build("fluidnc", 4, WEAK, 0.1, waste_only=True, closes_unpowered=True),
    Build("grblhal", 1, ALL, door_cuts_power=False),
    Build("grbl", 1, misses=0.15, served=BOTH, reboots_on_open=True),
    Build("fluidnc", 1, misses=0.05, closes_unpowered=True),
    Build("grblhal", 4, ALL, closes_unpowered=True, lift_sensors=True, reboots_on_open=True),
    Build("grblhal", 4, served=(Role.TARGET,), closes_unpowered=True),
    Build("fluidnc", 4, misses=0.1, reboots_on_open=True),
    Build("grbl", 1, WEAK, served=(Role.SUPPLY,), closes_unpowered=True, preloads=False),
    Build("fluidnc", 4, WEAK, planner="greedy"),
    Build("grbl", 1, served=BOTH, has_reader=False, preloads=False, planner="greedy"),
)
