"""What every detector's and labelling tool's file is turned into."""

from dataclasses import dataclass
from typing import NamedTuple

APPENDED = "Ultralytics' save_txt appends to an old file, so delete that before each tray."


class Box(NamedTuple):
    place: str  # in the file
    label: str
    confidence: float | None
    left: float
    top: float
    right: float
    bottom: float

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.top + self.bottom) / 2

    def covers(self, point: complex) -> bool:
        return self.left < point.real < self.right and self.top < point.imag < self.bottom


@dataclass(frozen=True)
class Detections:
    format: str
    boxes: list[Box]
    image_px: tuple[float, float] | None = None
    cut_off: str | None = None  # the words in which the file says that boxes are left out

    @property
    def normalised(self) -> bool:
        """Whether positions are shares of the image's size. No tray is one pixel wide."""
        return all(max(box.left + box.right, box.top + box.bottom) <= 2.5 for box in self.boxes)
