"""What set-up tells the integrator. Each is a code with values, so that the panel can say it in another language."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self

from controller.errors import BadInput, NotFound, NotNow, StorageFailure
from controller.machine.notices import Notice, Wording


class Obstacle(Wording):
    """Why a request is turned down."""

    NOT_AT_REST = "Set-up needs the rig to be stopped or idle, and it is {state}."
    BUSY = "The last set-up request is still being carried out. Wait for it to end."
    NO_BOARD = "The board is not connected. {why}"
    NOT_HOMED = "The position of the head is not known. Home the rig first."
    WRONG_SETTINGS = "The board cannot home safely with its settings {keys}. Write the wanted settings first."
    BOARD_CHANGED = "The board's settings {keys} are not as they were commissioned. Restore or accept them first."
    BOARD_UNCHANGED = "The board is as it was commissioned, so there is nothing to restore or accept."
    STOP_ACTIVE = "Release the emergency stop, and shut the door."
    BEYOND_TRAVEL = "That would take {axis} to {to_mm}, outside its travel of {min_mm} to {max_mm} mm."
    STEP_TOO_LONG = "A jog is at most {most_mm} mm."
    STEP_TOO_LOW = "Below the clearance, Z {clearance_mm}, such a jog is at most {most_mm} mm."
    POSITION_TOO_LOW = (
        "Z {z_mm} is below the clearance, Z {clearance_mm}. Go to the clearance, and jog down from there."
    )
    JOG_ENDED = "The jog has stopped: it reached the end of the travel, or the connection is too slow. Hold it again."
    NO_SUCH_TYPE = "There is no tray type {tray_type}."
    NO_SUCH_CELL = "Tray type {tray_type} has no cell {cell}. Its cells are A1 to {last}."
    NO_SUCH_GRIPPER = "There is no gripper {gripper}. The head has {count}."
    NOT_ON_STATION = "Tray type {tray_type} does not lie on the {station} station. Give it that station first."
    NO_LIFT = "Gripper {gripper} has no lift."
    TOO_LOW_FOR_LIFT = "The gripper would drop by its whole stroke. First raise the head to Z {clearance_mm}."
    NONE_LOWERED = "No gripper is lowered. Go to a cell first, or lower one."
    NOT_LOWERED = "Gripper {gripper} is not lowered. Take it near the mark first."
    NO_OFFSETS = "A single gripper has no offset to teach."
    MARK_FIRST = "Teach the mark first."
    NO_CHUTE = "The rig file has no [waste]. Add that section, and restart the service."
    BAD_NAME = "A tray type's name is 1 to {longest} letters, digits, dashes, dots or underscores, and {name} is not."
    LAST_TYPE = "A rig needs at least one tray type. Add another before removing {tray_type}."
    NOTHING_TO_SAVE = "The draft has no changes to save."
    EDITED_MEANWHILE = "{key} was also changed by hand in {file}. Undo that edit, or restart the service to take it up."
    BEING_EDITED = "{file} changed while it was being saved. Save again."
    INVALID_FILE = "The rig file would not load, so it was left as it is. {why}"
    ODD_LAYOUT = "{file} is laid out in a way that cannot be edited safely. Give each tray type a [trays.NAME] table."
    CANNOT_WRITE = "{file} was not saved: {why}. The service must be able to write in its folder."
    UNSAVED_TYPE = "Tray type {tray_type} is new or has a new shape. Save it before calibrating the camera for it."
    ONE_LINE_OF_CELLS = "One line of cells does not show the outline of tray type {tray_type}. Set corners_px by hand."
    UNUSABLE_BOXES = "The detector's output cannot be used. {why}"
    IMAGE_SIZE_NEEDED = (
        "The boxes are shares of the image, and other tray types have their corners in pixels. Give the image's size."
    )
    IMAGE_SIZE_DIFFERS = (
        "The image is {size} pixels, but other tray types were calibrated in one of {was}. "
        "Use that size, or remove their corners_px from the rig file and calibrate them again."
    )
    NO_CELLS_FOUND = (
        "The {boxes} sure boxes do not form the {rows} x {columns} cells of tray type {tray_type}. "
        "Show the camera one whole, full tray of that type, and check the detector's limit on boxes."
    )
    CORNER_NOT_FILLED = "A corner cell of the full tray has no seedling. Fill it, or check which file is which."
    FULL_TRAY_FIRST = "Tray type {tray_type} has no calibration in the draft. Send the output for a full tray first."
    A1_NOT_FOUND = (
        "A1 cannot be told. Cells without a seedling: {cells}, and among the corners: {corners}. "
        "Take only A1 out of the full tray, and put the tray back the same way round."
    )
    SQUARE_TRAY = (
        "Tray type {tray_type} has as many rows as columns, so A1 does not show which way row A runs. "
        "Take out A1 and A2, and no other."
    )


class Doubt(Wording):
    """What the plausibility check finds."""

    HEIGHTS_OUT_OF_ORDER = "The height {upper}, {upper_mm}, is too low beside {lower}, {lower_mm}. Teach them again."
    NOMINAL_HEIGHTS = "Some heights are still those of a new rig file: {heights}. Teach them before the first tray."
    UNTAUGHT = "Tray type {tray_type} has {left} corners left to teach. Until then a real board will not run it."
    CORNERS_COINCIDE = "Tray type {tray_type}, {station}: {cell} was taught almost on A1. Teach both again."
    CORNERS_IN_LINE = "Tray type {tray_type}, {station}: the corners lie nearly in a line. Teach them again, A1 first."
    CORNERS_SWAPPED = "Tray type {tray_type}, {station}: {row_end} and {column_end} seem to have changed places."
    OBLONG = (
        "Tray type {tray_type}, {station}: columns are {column_pitch_mm} mm apart, but rows {row_pitch_mm} mm. "
        "Check the numbers of rows and columns."
    )
    NOT_SQUARE = (
        "Tray type {tray_type}, {station}: rows and columns are {skew_deg}° from square. A corner may be a cell off."
    )
    PITCHES_DIFFER = (
        "Tray type {tray_type}: from A1 to {cell} is {supply_mm} mm on the supply station, but {target_mm} mm on the "
        "target station. A corner may be a cell off."
    )
    PITCH_CHANGED = (
        "Tray type {tray_type}, {station}: from A1 to {cell} is now {now_mm} mm, and was {was_mm} mm. "
        "A corner may be a cell off."
    )
    STATIONS_TURNED = (
        "Tray type {tray_type} lies turned or mirrored on one station against the other. "
        "Check that A1 is the same corner of the tray on both."
    )
    TURNED = (
        "Tray type {tray_type}, {station}: the tray lies turned or mirrored against type {other} in the rig file. "
        "Check which corner is A1."
    )
    OUT_OF_REACH = "Tray type {tray_type}, {station}: cell {cell} would lie outside the travel."
    STATIONS_OVERLAP = (
        "A supply tray of type {supply_type} would overlap a target tray of type {tray_type}. "
        "Teach again whichever is wrong, or remove it."
    )
    TIPS_COINCIDE = "Grippers {first} and {second} were taught almost in one place. Teach their offsets again."
    STROKE_TOO_SHORT = (
        "These heights need lifts with a stroke of {needed_mm} mm, but head.stroke_mm is {stroke_mm}. "
        "Teach a lower clearance, or correct the rig file."
    )
    CHUTE_TOO_NARROW = "The chute would be only {width_mm} mm wide. Teach two opposite corners."
    CHUTE_OUT_OF_REACH = "Gripper {gripper} would not reach the chute. Teach it again, or move it."
    CHUTE_OVER_TRAY = "The chute would overlap a {station} tray of type {other}. Teach the chute."
    OFFSETS_NOT_TAUGHT = "Some grippers' offsets have not been taught. Teach them, unless the file's are measured."
    CHUTE_NOT_TAUGHT = "The chute has not been taught. Teach it, unless its place in the file is measured."
    STATION_UNUSED = "No tray type lies on the {station} station, so the rig cannot run."
    STATION_IN_USE = "Tray {tray} needs type {tray_type} on the {station} station. Finish or cancel that tray first."
    TYPE_IN_USE = "Tray {tray} is of type {tray_type}, which must keep its shape. Finish or cancel that tray first."
    TRAY_ON_BED = "Tray {tray} is unfinished, and the corners of type {tray_type} would move under it."
    TURN_NOT_FOUND = (
        "Tray type {tray_type} has the camera's corners, but not its turn. "
        "Send the output for the tray with A1 empty, or forget this calibration."
    )


class Outcome(Wording):
    """What a save did."""

    SAVED = "Saved to {file}, and in force."
    SAVED_COPY = "Saved to the copy {file}, and in force until the service ends. {original} is as it was."
    BACKED_UP = "The file as it was is kept in {backup}."
    KEPT_EDITS = (
        "Edits made by hand to {sections} were kept in the file. They come into force when the service restarts."
    )


class Level(StrEnum):
    ERROR = "error"  # the draft cannot be saved
    WARNING = "warning"  # it is saved only if the request names this finding's code
    NOTE = "note"


@dataclass(frozen=True)
class Finding:
    level: Level
    notice: Notice

    @classmethod
    def of(cls, level: Level, doubt: Doubt, **values: object) -> Self:
        return cls(level, worded(doubt, **values))


def worded(wording: Wording, **values: object) -> Notice:
    """With lengths and angles as one would read them off a ruler."""
    plain = {name: f"{round(value, 2):g}" if isinstance(value, float) else value for name, value in values.items()}
    return Notice.of(wording, **plain)


class Declined(Exception):
    """A refusal that carries its notice. The subclasses say which kind of refusal it is."""

    def __init__(self, wording: Wording, **values: object) -> None:
        self.notice = worded(wording, **values)
        super().__init__(self.notice.text)


class Impossible(Declined, BadInput):
    pass


class Missing(Declined, NotFound):
    pass


class Untimely(Declined, NotNow):
    pass


class Unwritable(Declined, StorageFailure):
    pass
