"""Someone who teaches a rig at the set-up screen. They know where the head really is only by looking at the bed.

Touches are counted in the page: each finger or mouse button that goes down, however long it is held, and each key.
"""

import threading
from random import Random

import playwright.sync_api
from playwright.sync_api import expect

from controller.commissioning.held_jog import STEP_S

COUNT_TOUCHES = """() => {
    window.touches = 0;
    for (const kind of ["pointerdown", "keydown"])
        addEventListener(kind, ({repeat}) => repeat || window.touches++, true);
}"""
EYE_MM = 0.3  # how far they may misjudge a place
TIMING_S = 0.25  # and the moment to let go
FINE, COARSE = (1, 3), (20, 35)  # a step in mm, and its speed when held


class Person:
    def __init__(self, panel, bench, seed):
        self.panel, self.bench, self._rng, self._step = panel, bench, Random(seed), None
        panel.page.evaluate(COUNT_TOUCHES)

    @property
    def touches(self):
        return self.panel.page.evaluate("window.touches")

    def touch(self, *names):
        self.panel.touch(*names)

    def move(self, *names):
        """Touches that end in a move, which is waited for."""
        self.touch(*names[:-1])
        for tries_left in (2, 1, 0):  # a touch is lost if its button is disabled just then. Each try counts
            try:
                with self.panel.page.expect_request("**/setup/actions", timeout=10_000) as sent:
                    self.touch(names[-1])
                break
            except playwright.sync_api.TimeoutError:
                assert tries_left
        sent.value.response()
        self._wait()

    def find(self, within_mm=0.5, **place):
        """Holds a button while the place is far, lets go when it seems near, and taps for the rest."""
        for axis, really_mm in place.items():
            seems_mm = really_mm + self._rng.uniform(-EYE_MM, EYE_MM)
            while abs(gap_mm := seems_mm - self._head(axis)) > within_mm:
                way = self.panel[f".pad .{axis}-{'plus' if gap_mm > 0 else 'minus'}"]
                step_mm, mm_s = COARSE if abs(gap_mm) > 30 else FINE
                self._choose(step_mm)
                if abs(gap_mm) > 2.5:
                    self._hold(way, axis, abs(gap_mm), mm_s)
                else:
                    with self.panel.page.expect_response("**/setup/actions"):
                        way.tap()
                self._wait()

    def _hold(self, way, axis, gap_mm, mm_s):
        """The board waits while the release travels, so that a busy test machine does not make this person slower."""
        page, start_mm, late_s = self.panel.page, self._head(axis), self._rng.uniform(-TIMING_S, TIMING_S)
        near, released = threading.Event(), threading.Event()

        def watch(stretch):
            seen_mm_s = min(mm_s, abs(stretch.end["xyz".index(axis)] - stretch.start["xyz".index(axis)]) / STEP_S)
            if abs(self._head(axis) - start_mm) >= gap_mm + seen_mm_s * (late_s - TIMING_S):
                near.set()
                released.wait(30)

        self.bench.nursery.after_move = watch
        way.hover()
        page.mouse.down()
        assert near.wait(60)
        with page.expect_response(lambda answer: answer.request.method == "DELETE"):
            page.mouse.up()
        released.set()

    def _choose(self, step_mm):
        if step_mm != self._step:
            self.panel[".jog .choice"].get_by_role("button", name=str(step_mm), exact=True).tap()
            self._step = step_mm

    def _head(self, axis):
        return self.bench.board.position["xyz".index(axis)]

    def _wait(self):
        self.bench.until("stopped")
        self.bench.nursery.after_move = lambda _: None
        expect(self.panel[".pad button:enabled"].first).to_be_visible()
