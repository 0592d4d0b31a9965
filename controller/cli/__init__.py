"""The command line. `commands` declares it; the modules that do the work are imported only when they are needed."""

import io
import sys

from controller.cli import startup
from controller.cli.backup import backup
from controller.cli.commands import app
from controller.cli.conveyor import conveyor
from controller.cli.remote import remote
from controller.errors import Failure, Refusal


def main() -> None:
    """Exit 0 is success, 2 bad input, and 1 any other failure."""
    startup.begin()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a tray's id may be beyond the terminal's encoding
    app.add_command(conveyor)
    app.add_command(backup)
    app.commands.update(remote.commands)
    try:
        app(prog_name="replanter")
    except (Refusal, Failure) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, Refusal) else 1)
