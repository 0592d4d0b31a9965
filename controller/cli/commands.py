"""The commands that work by themselves, without a running service."""

from pathlib import Path
from typing import Literal

import click

from controller.choices import Objective, Planner
from controller.cli import options as opt
from controller.errors import BadInput


class InOrderOfUse(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=InOrderOfUse, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="replanter", message="replanter %(version)s")
def app() -> None:
    """Control a seedling replanting rig: grade maps in, G-code out.

    The commands from `submit` on are clients of a running `replanter serve`.
    """


@app.command()
@click.argument("file", type=opt.PATH, default="rig.toml")
@click.option("--port", metavar="PORT", help="The board's serial port. Default: /dev/ttyUSB0.")
@click.option(
    "--tray", "trays", metavar="TYPE", multiple=True,
    help="A usual number of cells, or [NAME=]ROWSxCOLUMNS. Add :supply or :target if it lies only on that station. "
    "Repeat it for each type. Default: all the usual ones.",
)  # fmt: skip
@click.option("--travel", metavar="XxYxZ", help="Each axis's travel in millimetres. Default: 700x600x150.")
@click.option(
    "--orientation", type=click.Choice(["portrait", "landscape"]),
    help="Whether the trays' long sides lie along Y or along X. Default: portrait, unless landscape fits better.",
)  # fmt: skip
@click.option("--grippers", type=int, default=1, metavar="N", help="How many the head carries. Default: 1.")
@click.option("--chute", is_flag=True, help="The rig pulls weak plugs, and drops them down a waste chute.")
def init(
    file: Path,
    port: str | None,
    trays: tuple[str, ...],
    travel: str | None,
    orientation: Literal["portrait", "landscape"] | None,
    grippers: int,
    chute: bool,
) -> None:
    """Write a commented rig file, rig.toml unless FILE is given."""
    from controller.cli.init import write_rig_file

    write_rig_file(file, port, trays, travel, orientation=orientation, grippers=grippers, chute=chute)


@app.command()
@click.option("--rig", type=opt.PATH, metavar="FILE", help="Default: the installed service's, or the reference rig.")
@click.option("--port", metavar="PORT", help="The board's serial port. Default: the rig file's.")
@click.option("--state", type=opt.PATH, metavar="DIR", help="Where the service keeps its ledger.")
def doctor(rig: Path | None, port: str | None, state: Path | None) -> None:
    """Check the rig file, permissions, the port and the board. Nothing moves."""
    from controller.cli.doctor import examine

    examine(rig, port, state)


@app.command()
@click.argument("file", type=opt.PATH)
@opt.rig
@opt.tray_type
@click.option("--picture", type=opt.PATH, metavar="FILE", help="Write an SVG of boxes over cells.")
@opt.as_json
def read(file: Path, rig: Path | None, tray_type: str | None, picture: Path | None, as_json: bool) -> None:
    """Show how a grade map is understood."""
    from controller.cli.read import show

    show(file, opt.rig_from(rig), tray_type=tray_type, as_json=as_json, picture=picture)


@app.command()
@click.argument("full", type=opt.PATH)
@click.argument("a1_empty", type=opt.PATH)
@click.option("--rig", type=opt.PATH, metavar="FILE", required=True, help="The rig file to save into.")
@click.option("--tray-type", metavar="NAME", help="The type of tray, if the boxes do not settle it.")
@click.option("--image-size", metavar="WxH", help="The image's size in pixels, if the files do not give it.")
@click.option("--picture", type=opt.PATH, metavar="FILE", help="Write an SVG of boxes over cells.")
@click.option("--no-save", is_flag=True, help="Only show the result.")
@opt.as_json
def calibrate(
    full: Path,
    a1_empty: Path,
    rig: Path,
    tray_type: str | None,
    image_size: str | None,
    picture: Path | None,
    no_save: bool,
    as_json: bool,
) -> None:
    """Find where and how the camera sees a tray, and save that.

    FULL is the detector's output for a full tray against its stops. A1_EMPTY is its output for the same tray with the
    seedling in A1 taken out.
    """
    from controller.cli.calibrate import calibrate_camera

    calibrate_camera(
        full, a1_empty, rig,
        tray_type=tray_type, image_size=image_size, picture=picture, save=not no_save, as_json=as_json,
    )  # fmt: skip


@app.command()
@opt.target
@opt.supply
@opt.rig
@opt.planner
@opt.objective
@opt.seed
@opt.target_type
@opt.supply_type
@click.option("--gcode", type=opt.PATH, metavar="FILE", help="Write G-code for a homed, parked rig.")
@click.option("--svg", type=opt.PATH, metavar="FILE", help="Write a picture of both trays and the path.")
@opt.as_json
def plan(
    target: Path,
    supply: Path,
    rig: Path | None,
    planner: Planner | None,
    objective: Objective | None,
    seed: int | None,
    target_type: str | None,
    supply_type: str | None,
    gcode: Path | None,
    svg: Path | None,
    as_json: bool,
) -> None:
    """Plan how to fill TARGET from SUPPLY, and move nothing."""
    from controller.cli.plan import Pair, show_plan

    pair = Pair.read(opt.rig_from(rig), target, supply, target_type, supply_type)
    show_plan(pair, pair.plan(planner, objective, seed), gcode=gcode, svg=svg, as_json=as_json)


@app.command()
@opt.target
@opt.supply
@opt.rig
@opt.objective
@opt.seed
@opt.target_type
@opt.supply_type
@opt.as_json
def compare(
    target: Path,
    supply: Path,
    rig: Path | None,
    objective: Objective | None,
    seed: int | None,
    target_type: str | None,
    supply_type: str | None,
    as_json: bool,
) -> None:
    """Show every planner on your own trays."""
    from controller.cli.plan import Pair, show_comparison

    pair = Pair.read(opt.rig_from(rig), target, supply, target_type, supply_type)
    show_comparison(pair, objective, seed, as_json=as_json)


@app.command()
@opt.target
@opt.supply
@opt.dry_run
@opt.speed
@opt.port
@opt.rig
@opt.target_type
@opt.supply_type
@opt.as_json
def run(
    target: Path,
    supply: Path,
    dry_run: bool,
    speed: float | None,
    port: str | None,
    rig: Path | None,
    target_type: str | None,
    supply_type: str | None,
    as_json: bool,
) -> None:
    """Home, fill one tray and park. Ctrl-C brakes."""
    if not (dry_run or port):
        raise BadInput("Say which board: --dry-run for a simulated one, or --port PORT with --rig FILE.")
    opt.check_board_choice(dry_run=dry_run, speed=speed, port=port, rig=rig)
    from controller.cli.plan import Pair
    from controller.cli.run import run_tray

    pair = Pair.read(opt.rig_from(rig), target, supply, target_type, supply_type)
    run_tray(pair, rig_file=rig, port=port, speed=speed or 1.0, as_json=as_json)


@app.command()
@opt.dry_run
@opt.speed
@click.option("--demo", is_flag=True, help="Keep generated trays coming, and run them. Needs --dry-run.")
@opt.port
@opt.rig
@click.option("--state", type=opt.PATH, metavar="DIR", help="Where the ledger is kept.")
@click.option("--listen", metavar="HOST:PORT", default=opt.DEFAULT_ADDRESS, show_default=True, help="Where to listen.")
def serve(
    dry_run: bool, speed: float | None, demo: bool, port: str | None, rig: Path | None, state: Path | None, listen: str
) -> None:
    """Run the service, with its HTTP API and its panel."""
    if demo and not dry_run:
        raise BadInput("--demo starts trays by itself, so it never runs on a real board. Add --dry-run.")
    opt.check_board_choice(dry_run=dry_run, speed=speed, port=port, rig=rig)
    from controller.cli.serve import serve_until_signal

    serve_until_signal(rig, dry_run=dry_run, speed=speed or 1.0, demo=demo, port=port, state=state, listen=listen)


@app.command()
@click.option("--link", type=opt.PATH, required=True, help="Where to put the simulated serial port.")
@opt.speed
@click.option("--events", type=opt.PATH, metavar="FILE", help="Write a line each time that the gripper changes.")
@opt.rig
def simulate(link: Path, speed: float | None, events: Path | None, rig: Path | None) -> None:
    """Run a simulated board on a pseudo-terminal."""
    from controller.cli.simulate import simulate_until_signal

    simulate_until_signal(opt.rig_from(rig), link, speed or 1.0, events)
