"""`replanter init`: a new rig file."""

from collections.abc import Sequence
from pathlib import Path
from shlex import quote

from controller.commissioning import storing
from controller.commissioning.nominal_bed import Orientation
from controller.commissioning.template import head_section, new_rig_text
from controller.errors import BadInput


def write_rig_file(
    file: Path,
    port: str | None,
    trays: Sequence[str],
    travel: str | None,
    *,
    orientation: Orientation | None = None,
    grippers: int = 1,
    chute: bool = False,
) -> None:
    text = new_rig_text(port, trays, travel, orientation=orientation, grippers=grippers, chute=chute)
    try:
        storing.create(file, text.encode())
    except FileExistsError:
        raise BadInput(f"{file} exists, and has been left as it is. Name another file, or move that one.") from None
    except OSError as error:
        raise BadInput(f"{file}: cannot write the rig file: {error.strerror}.") from None
    name = quote(str(file))
    print(f"Wrote {file}. Its heights and corners are nominal. Next:")
    print(f"  1. Check [board], [axes] and [{head_section(grippers)}] in it.")
    print(f"  2. replanter doctor --rig {name}")
    print(f"  3. replanter serve --rig {name}, and teach the rig on the set-up screen.")
