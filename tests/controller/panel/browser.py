"""A bench served on loopback, and the panel open on it in Chromium."""

import re
import shutil
from contextlib import ExitStack

from controller.http.server import listening, serving

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
TOUCH_SCREEN = {"width": 1024, "height": 600}
PHONE = {"width": 375, "height": 667}

FITTED = "#top, #screen, .side, .spare, .words, .caption, .figures, .head-card, .actions button, .chart"
OVERFLOWING = """parts => parts
    .filter((part) => part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1)
    .map((part) => part.id || part.className)"""


def middle(element):
    box = element.bounding_box()
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


class Site(ExitStack):
    """The address stays the same when the service is restarted."""

    def __init__(self, bench, rig_file=None):
        super().__init__()
        self._bench, self._rig_file, self.url = bench, rig_file, "http://127.0.0.1:0"
        self.open()

    def open(self):
        listener = self.enter_context(listening(self.url.removeprefix("http://"), self._bench.rig.access))
        self.enter_context(serving(self._bench.service, listener, self._rig_file))
        self.url = listener.url


class Panel:
    """What an operator can see and touch. Whatever the page throws or the policy blocks is kept in `errors`."""

    def __init__(self, browser, url, viewport=TOUCH_SCREEN, locale="en-GB", **options):
        self.context = browser.new_context(viewport=viewport, locale=locale, has_touch=True, **options)
        self.page, self.errors = self.context.new_page(), []
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("console", lambda line: "Content Security Policy" in line.text and self.errors.append(line.text))
        self.page.goto(url)

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def button(self, name):
        """The button or link with these words on it, in the topmost layer: what lies under a dialog is inert."""
        words, usable = re.compile(re.escape(name)), self[":is(button, a):not([inert] *)"]
        return self.page.get_by_role("button", name=words).or_(self.page.get_by_role("link", name=words)).and_(usable)

    def touch(self, *names):
        for name in names:
            self.button(name).tap()

    def scan(self, text, ending="\n"):
        """As a barcode scanner that types like a keyboard does."""
        self.page.keyboard.type(text + ending)

    def overflowing(self):
        """The parts of the screen that would need scrolling."""
        return self[FITTED].evaluate_all(OVERFLOWING)

    def cell(self, role, name):
        return self[f'.bed [data-role="{role}"] [data-cell="{name}"]']

    def marks(self, role):
        cells = self[f'.bed [data-role="{role}"] [data-cell]']
        return dict(cells.evaluate_all("cells => cells.map(({dataset}) => [dataset.cell, dataset.mark])"))
