"""Someone at the set-up screen of a rig whose file is on disk."""

import cmath
import math

from controller.commissioning.tray_draft import CORNERS


def lying(tray_type, turn_deg=0.0, shift=0j):
    """The three corners on each station of a tray that is turned about its middle, as {(station, corner): x + yj}."""
    corners = {}
    for role in tray_type.roles:
        points = [complex(*getattr(getattr(tray_type, role), corner)) for corner in CORNERS]
        middle = (points[1] + points[2]) / 2
        for corner, point in zip(CORNERS, points, strict=True):
            corners[role, corner] = middle + shift + (point - middle) * cmath.rect(1, math.radians(turn_deg))
    return corners


class Integrator:
    def __init__(self, bench, http, file):
        self.bench, self.http, self.file = bench, http, file

    @property
    def sees(self):
        return self.http.get("/api/v1/setup").raise_for_status().json()

    def ask(self, action, **details):
        return self.http.post("/api/v1/setup/actions", json={"action": action, **details})

    def do(self, action, **details):
        answer = self.ask(action, **details)
        assert answer.status_code == 202, answer.text
        self.bench.until("stopped")
        return self

    def jog_to(self, **place):
        """In the longest steps that the rig offers."""
        for axis, to_mm in place.items():
            while abs(way_mm := to_mm - (now := self.sees)["position_mm"]["xyz".index(axis)]) > 0.02:
                limits = now["axes"][axis]
                self.do("jog", axis=axis, by_mm=max(-limits["most_minus_mm"], min(limits["most_plus_mm"], way_mm)))
        return self

    def teach(self, what, **details):
        return self.http.post("/api/v1/setup/draft/teach", json={"teach": what, **details})

    def teach_corner(self, tray_type, station, corner, point):
        self.do("go_to", tray_type=tray_type, station=station, cell=self._cell(tray_type, station, corner))
        self.jog_to(x=point.real, y=point.imag)
        return self.teach("corner", tray_type=tray_type, station=station, corner=corner).raise_for_status().json()

    def teach_park(self, x=-50):
        self.do("home").jog_to(x=x).teach("park").raise_for_status()
        return self

    def put_type(self, name, rows, columns):
        return self.http.put(f"/api/v1/setup/draft/tray-types/{name}", json={"rows": rows, "columns": columns})

    def remove_type(self, name):
        return self.http.delete(f"/api/v1/setup/draft/tray-types/{name}")

    def save(self, *despite):
        return self.http.post("/api/v1/setup/draft/save", json={"despite": despite})

    def _cell(self, tray_type, station, corner):
        [found] = [each for each in self.sees["draft"]["tray_types"] if each["name"] == tray_type]
        return found[station]["corners"][corner]["cell"]


def refusal(answer):
    return answer.status_code, answer.json().get("code")
