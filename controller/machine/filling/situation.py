"""All that the choice of the next action depends on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from controller.machine.filling.actions import Action, MoveAway, Posture
from controller.machine.guidance import misfit
from controller.machine.snapshot import Facts
from controller.planning import Stop
from controller.trays import Role, Tray, TrayState, Visit


@dataclass(frozen=True)
class Route:
    """What is left of a plan."""

    stops: tuple[Stop, ...]
    target: Visit
    edits: int  # the stock's count when it was made
    preload: bool = False


@dataclass(frozen=True)
class Situation(Facts):
    posture: Posture = Posture.PARKED
    route: Route | None = None  # None once anything has gone otherwise than planned
    disk_failed: bool = False
    unanswered: bool = False  # a question to the operator has lapsed, so nobody has said that the head may move
    waited_s: Mapping[Role, float] = field(default_factory=dict)  # since the tray at each station was announced

    @property
    def stopping(self) -> bool:
        return self.mode.stop_asked or self.disk_failed

    @property
    def picks_no_more(self) -> bool:
        return self.stopping or bool(self.health.not_empty) or self.health.cannot_work(self.rig)

    @property
    def preloads(self) -> bool:
        wanted = bool(self.rig.line and self.rig.line.preload) and self.rig.is_served(Role.TARGET)
        needs_a_person = self.stock.has_wrong_tray or any(each.unpaired for each in self.stock.stations.values())
        return wanted and not needs_a_person

    def may_wait_after_taking(self, seedlings: int) -> bool:
        """Someone who sees that their supply tray is empty will reach in, and change it."""
        supply = self.active(Role.SUPPLY)
        return supply is not None and (self.rig.is_served(Role.SUPPLY) or supply.left > seedlings)

    def present(self, role: Role) -> Tray | None:
        """The tray that a gripper may enter at a station."""
        station, tray = self.stock.stations[role], self.stock.on_bed(role)
        clamped = station.taken and not station.unclamped and self.line.alive and role in self.line.clamped
        return tray if tray and (clamped or not self.rig.is_served(role)) and self.fits(tray) else None

    def fits(self, tray: Tray) -> bool:
        return misfit(tray.now, tray.role, self.rig, dry_run=self.dry_run) is None

    def active(self, role: Role) -> Tray | None:
        tray = self.present(role)
        return tray if tray and tray.state is TrayState.ACTIVE else None

    @property
    def current_route(self) -> Route | None:
        """The route, if it was made for the target that is there, or for the wait while none is."""
        route, target = self.route, self.present(Role.TARGET)
        if route and target:
            return route if route.target == target.key and not route.preload else None
        return route if route and route.preload else None

    @property
    def planned(self) -> tuple[Stop, ...] | None:
        """The stops to do, unless the trays have changed since they were planned."""
        route = self.current_route
        return route.stops if route and route.edits == self.stock.edits else None

    def parked(self, action: Action) -> Action:
        """The action, or parking if that must come first."""
        return action if self.posture is Posture.PARKED else MoveAway(Posture.PARKED)

    def clear(self, action: Action) -> Action:
        """The action, or getting clear of the trays if that must come first. For a person, the head parks."""
        if self.stopping or not self.preloads:
            return self.parked(action)
        return MoveAway(Posture.CLEAR) if self.posture is Posture.WORKING else action
