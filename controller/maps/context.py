"""What is known while one file is read, and how a shape selects the type of tray."""

from collections.abc import Sequence
from functools import lru_cache

from controller.errors import BadInput, did_you_mean, quoted
from controller.maps.flaws import counted, some
from controller.maps.labels import Labels
from controller.rig import Rig, TrayType
from controller.rig.vision import Turn, View
from controller.trays import Grade, GradeMap

NAME_THE_TYPE = "Name the tray type with --tray-type, or with tray_type beside the map"
_labels = lru_cache(maxsize=4)(Labels)


def set_the_turn(tray_type: str) -> str:
    return f"Set row_a and a1_corner under [camera] in the rig file, or under [camera.trays.{tray_type}] for this type."


class Context:
    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.labels = _labels(rig.grades)
        self.notes: list[str] = []
        self.tray_type: str | None = None
        self._views: dict[str, View] = {}
        self._aspects: dict[str, float] = {}

    def check_type(self, name: str, who: str) -> None:
        if name not in self.rig.trays:
            nearest = did_you_mean(name, self.rig.trays)
            raise BadInput(f"{who} names the tray type {quoted(name)}. The rig file has {self._listed()}.{nearest}")

    def name_type(self, name: str, who: str) -> None:
        self.check_type(name, who)
        if self.tray_type not in (None, name):
            raise BadInput(f"{who} names the tray type {quoted(name)}, but the sender names {self.tray_type}.")
        self.tray_type = name

    @property
    def types(self) -> dict[str, TrayType]:
        """Those that the tray can be of."""
        return {name: kind for name, kind in self.rig.trays.items() if self.tray_type in (None, name)}

    def turn(self, name: str, *, as_seen: bool) -> Turn:
        return self.rig.camera.turn(name) if as_seen else Turn()

    def view(self, name: str) -> View:
        if name not in self._views:
            self._views[name] = self.rig.camera.view(name)
        return self._views[name]

    def shape(self, kind: TrayType, *, as_seen: bool) -> tuple[int, int]:
        """How many cells lie down and across."""
        name = next(name for name, each in self.rig.trays.items() if each is kind)
        return self.turn(name, as_seen=as_seen).shape(kind.rows, kind.columns)

    def cell_aspect(self, name: str) -> float:
        """A cell's height over its width, as the camera sees it."""
        if name not in self._aspects:
            kind = self.rig.trays[name]
            grid = kind.grid(kind.roles[0])
            aspect = abs(grid.next_row / grid.next_column)
            self._aspects[name] = 1 / aspect if self.rig.camera.turn(name).row_a == "down" else aspect
        return self._aspects[name]

    def fitting(self, rows: int, columns: int, *, as_seen: bool) -> list[str]:
        return [name for name, kind in self.types.items() if self.shape(kind, as_seen=as_seen) == (rows, columns)]

    def tray(self, grades: Sequence[Sequence[Grade]], *, as_seen: bool) -> GradeMap:
        """The tray that has this shape. `as_seen` says that the grades lie as in the camera's image."""
        rows, columns = len(grades), len(grades[0])
        names = self.fitting(rows, columns, as_seen=as_seen)
        shape = f"{counted(rows, 'row')} of {counted(columns, 'cell')}"
        if len(names) > 1:
            raise BadInput(f"{shape} fit the tray types {some(names)}. {NAME_THE_TYPE}.")
        if not names:
            raise BadInput(f"the map has {shape}. {self._why_none_fits(rows, columns, as_seen)}")
        return GradeMap(names[0], tuple(map(tuple, self.turn(names[0], as_seen=as_seen).upright(grades))))

    def _why_none_fits(self, rows: int, columns: int, as_seen: bool) -> str:
        if exchanged := self.fitting(columns, rows, as_seen=as_seen):
            cause = f"That is tray type {exchanged[0]} with rows and columns exchanged, which can be turned two ways."
            if as_seen:
                return f"{cause} {set_the_turn(exchanged[0])}"
            return f"{cause} Letters name the rows, and numbers the columns."
        if 1 in (rows, columns) and any(kind.rows * kind.columns == rows * columns for kind in self.types.values()):
            return "A flat list does not say where its rows end. Send a grid, or number the cells."
        if self.tray_type:
            return f"The tray type that was named is {self._listed(self.tray_type)}."
        return f"No tray type has that shape. The rig file has {self._listed()}."

    def _listed(self, only: str | None = None) -> str:
        kinds = [(name, kind) for name, kind in self.rig.trays.items() if only in (None, name)]
        return some([f"{name} ({kind.rows} x {kind.columns})" for name, kind in kinds], most=12)
