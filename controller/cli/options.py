"""Arguments and options that several commands share."""

import math
import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from controller.choices import Objective, Planner
from controller.errors import BadInput

if TYPE_CHECKING:
    from controller.rig import Rig

Word = TypeVar("Word", bound=StrEnum)

DEFAULT_ADDRESS = "127.0.0.1:8750"
PATH = click.Path(path_type=Path, readable=False)  # whoever opens the file words what is wrong with it


def one_of(words: type[Word]) -> click.Choice[Word]:
    return click.Choice(words, case_sensitive=False)


def _at_least_real_time(_context: click.Context, _option: click.Parameter, speed: float | None) -> float | None:
    if speed is not None and not 1 <= speed < math.inf:
        raise click.BadParameter("must be a number from 1 up")
    return speed


target = click.argument("target", type=PATH)
supply = click.argument("supply", type=PATH)
tray_id = click.argument("tray_id", metavar="ID")

rig = click.option("--rig", type=PATH, metavar="FILE", help="The rig file. Default: the reference rig.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
tray_type = click.option("--tray-type", metavar="NAME", help="The type of tray, if the map does not settle it.")
target_type = click.option("--target-type", metavar="NAME", help="The target's type, if its map does not settle it.")
supply_type = click.option("--supply-type", metavar="NAME", help="The same for the supply.")
planner = click.option("--planner", type=one_of(Planner), help="Default: the rig file's, or swarm.")
objective = click.option(
    "--objective", type=one_of(Objective), help="Default: the rig file's, or shift for several grippers, time for one."
)
seed = click.option("--seed", type=int, metavar="N", help="The same seed gives the same plan.")

dry_run = click.option("--dry-run", is_flag=True, help="Use a simulated board.")
speed = click.option(
    "--speed", type=float, metavar="N", callback=_at_least_real_time, help="Run simulated time N times as fast."
)
port = click.option("--port", metavar="PORT", help="The board's serial port. Needs --rig.")

url = click.option(
    "--url", metavar="URL", envvar="REPLANTER_URL", default=f"http://{DEFAULT_ADDRESS}", show_default=True,
    show_envvar=True, help="Where the service listens.",
)  # fmt: skip


def rig_from(file: Path | None) -> "Rig":
    from controller.rig import load_rig

    return load_rig(file)


def check_board_choice(*, dry_run: bool, speed: float | None, port: str | None, rig: Path | None) -> None:
    if dry_run and port is not None:
        raise BadInput("--dry-run and --port contradict each other. Give one of them.")
    if not dry_run and speed:
        raise BadInput("--speed is for a simulated board. Add --dry-run, or leave it out.")
    if not dry_run and rig is None:
        raise BadInput("A real board needs its own rig file: give --rig FILE, or use --dry-run for a simulated one.")


def usual_state() -> Path:
    if given := os.environ.get("STATE_DIRECTORY"):  # by systemd
        return Path(given.split(":")[0])
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "replanter"
