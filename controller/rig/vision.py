"""The sections that say how to understand what the vision system sends."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from controller.errors import quoted
from controller.rig.section import Count, KeyProblem, Number, Pair, Section
from controller.trays import Grade

T = TypeVar("T")
ImageCorner = Literal["top-left", "top-right", "bottom-left", "bottom-right"]
RowDirection = Literal["across", "down"]

LONGEST_LABEL = 64
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)(e[+-]?\d+)?", re.ASCII)


def label_key(label: str) -> str:
    """What all spellings of a label have in common: `No_Plant` is `no plant`, and `1.0e+00` is `1`."""
    return _label_key(label.strip()[: LONGEST_LABEL + 1])


@lru_cache(maxsize=4096)
def _label_key(label: str) -> str:
    text = unicodedata.normalize("NFKC", label).casefold()
    text = text.strip("'\"*` ") or text
    if len(label) > LONGEST_LABEL:
        return label  # cut short, so it must not pass for a number
    if _NUMBER.fullmatch(text):
        return f"{float(text.replace(',', '.')) + 0:.15g}"
    return " ".join(text.replace("_", " ").split()) or text


def _label(value: object) -> str:
    if not isinstance(value, str | int | float) or not 0 < len(str(value).strip()) <= LONGEST_LABEL:
        raise ValueError(f"must be a number, or text of 1 to {LONGEST_LABEL} characters")
    return label_key(str(value))


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _numbered(value: object) -> object:
    return dict(enumerate(value)) if isinstance(value, list | tuple) else value


def _four(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 4:
        raise ValueError("must be four points, [[x, y], [x, y], [x, y], [x, y]]")
    return value


def _clockwise(corners: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    points = [complex(*corner) for corner in corners]
    sides = [points[(i + 1) % 4] - points[i] for i in range(4)]
    convex = all((sides[i - 1].conjugate() * sides[i]).imag >= 1 for i in range(4))
    if not convex or sides[0].real < abs(sides[0].imag):
        raise ValueError("must be the top left, top right, bottom right and bottom left corner in the image, in turn")
    return corners


Label = Annotated[str, BeforeValidator(_label)]
Labels = Annotated[tuple[Label, ...], BeforeValidator(_listed)]
Share = Annotated[Number, Field(ge=0, le=1)]
Quadrilateral = Annotated[tuple[Pair, ...], BeforeValidator(_four), AfterValidator(_clockwise)]


class Grades(Section):
    """Labels beside the usual ones."""

    good: Labels = ()
    weak: Labels = ()
    empty: Labels = ()
    unknown: Labels = ()

    @property
    def by_label(self) -> dict[str, Grade]:
        return {label: Grade(grade) for grade, labels in self for label in labels}

    @model_validator(mode="after")
    def _a_label_has_one_meaning(self) -> Self:
        meanings = {grade.value: grade.value for grade in Grade}
        for grade, labels in self:
            for label in labels:
                if meanings.setdefault(label, grade) != grade:
                    raise KeyProblem(grade, f"lists {quoted(label)}, which already means {meanings[label]}")
        return self


class Turn(NamedTuple):
    """How a tray is turned or mirrored in the image. The default shows it as its cells are named."""

    a1_corner: ImageCorner = "top-left"
    row_a: RowDirection = "across"

    def shape(self, rows: int, columns: int) -> tuple[int, int]:
        """How many cells lie down and across the image."""
        return (columns, rows) if self.row_a == "down" else (rows, columns)

    def upright(self, seen: Sequence[Sequence[T]]) -> list[Sequence[T]]:
        """What the camera sees, rearranged so that A1 comes first and row A runs across."""
        lines = [line[::-1] if self.a1_corner.endswith("right") else line for line in seen]
        if self.a1_corner.startswith("bottom"):
            lines.reverse()
        return list(zip(*lines, strict=True)) if self.row_a == "down" else lines


class View(Section):
    """Where and how a tray lies in the image. What one type of tray leaves unset is as under [camera]."""

    corners_px: Quadrilateral | None = None
    rim_cells: Pair | None = None  # from the outline to the outer cells, across and down the image
    a1_corner: ImageCorner | None = None
    row_a: RowDirection | None = None

    @model_validator(mode="after")
    def _rim_is_narrow(self) -> Self:
        if self.rim_cells and not all(0 <= rim <= 5 for rim in self.rim_cells):
            raise KeyProblem("rim_cells", "is counted in cells, and must be from 0 to 5")
        return self


class Camera(View):
    a1_corner: ImageCorner = "top-left"
    row_a: RowDirection = "across"
    numbers_follow: Literal["image", "tray"] | None = None
    image_px: tuple[Count, Count] | None = None
    trays: dict[str, View] = Field(default_factory=dict)

    @property
    def turned(self) -> bool:
        """Or mirrored: whether the image shows any type of tray in another way than it is named."""
        return {Turn(self.a1_corner, self.row_a), *map(self.turn, self.trays)} != {Turn()}

    def turn(self, tray_type: str) -> Turn:
        own = self.trays.get(tray_type, self)
        return Turn(own.a1_corner or self.a1_corner, own.row_a or self.row_a)

    def view(self, tray_type: str) -> View:
        own = self.trays.get(tray_type, View())
        return View(corners_px=own.corners_px or self.corners_px, rim_cells=own.rim_cells or self.rim_cells)


class Detector(Section):
    tray_type: Annotated[str, BeforeValidator(str)] | None = None
    classes: Annotated[dict[int, Label], BeforeValidator(_numbered)] = Field(default_factory=dict)
    # Apart from `classes`, because Ultralytics' COCO export counts from 1 where its YOLO text counts from 0.
    categories: dict[int, Label] = Field(default_factory=dict)
    tray_class: Labels = ("tray", "plug tray", "穴盘")
    ignore: Labels = ()
    no_box: Literal["empty", "unknown"] | None = None
    min_confidence: Share = 0.5
    max_detections: Count = 300
    shared_cells: Share = 0.3
    yolo_boxes: Literal["centre", "corners"] | None = None
