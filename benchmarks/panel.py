"""How soon the panel shows a change, and what open panels cost a tray: python -m benchmarks.panel

A real service runs generated trays on the simulated board, at real speed. Chromium runs on the same computer, so it
also competes for the processor, which panels on other devices would not.
"""

import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from random import Random

import psutil
from playwright.sync_api import Browser, sync_playwright
from websockets.sync.client import connect

from controller.trays import Role
from tests.controller.panel.browser import CHROMIUM, Panel
from tests.nursery import tray_of
from tests.process import Served, served

TYPES = {"72": (12, 6), "512": (32, 16)}
CHANGES = 40
PANELS = 10

# Resolves with the time at which the first frame that shows the selector has been painted.
SHOWN = """selector => { window.shown = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
        if (!document.querySelector(selector)) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
    });
    observer.observe(document.body, { subtree: true, childList: true, attributes: true });
}) }"""


@contextmanager
def ready(tray_type: str, holes: int) -> Iterator[Served]:
    with served("--dry-run") as rig:
        rig.submit("t", Role.TARGET, tray_of(holes, 1, tray_type, TYPES[tray_type]))
        rig.submit("s", Role.SUPPLY, tray_of(0, 2, tray_type, TYPES[tray_type]))
        rig.do("reset")
        wait_until_idle(rig)
        yield rig


def wait_until_idle(rig: Served) -> None:
    while rig.status()["state"] != "idle":
        time.sleep(0.5)  # asking more often would be a load of its own


def delay_ms(panel: Panel, change: Callable[[], object], selector: str) -> float:
    """From before the request that makes the change."""
    panel.page.evaluate(SHOWN, selector)
    asked = time.time()
    change()
    return float(panel.page.evaluate("window.shown")) - 1000 * asked


def delays_ms(browser: Browser, tray_type: str) -> list[float]:
    """Corrections of a cell, holds and resumes, at random moments of a running tray."""
    random, delays = Random(0), []
    with ready(tray_type, holes=60) as rig:
        panel = Panel(browser, rig.url)
        cell = next(name for name, grade in rig.tray("t")["cells"].items() if grade == "good")
        rig.do("start")
        panel['#lamp[data-tone="moving"]'].wait_for()

        def measure(change: Callable[[], object], selector: str) -> None:
            time.sleep(random.uniform(0.2, 0.6))
            delays.append(delay_ms(panel, change, selector))

        while len(delays) < CHANGES:
            for grade in ("unknown", "good"):
                correct = partial(rig.http.put, f"/api/v1/trays/t/cells/{cell}", json={"grade": grade})
                measure(correct, f'[data-role="target"] [data-cell="{cell}"][data-mark="{grade}"]')
            measure(partial(rig.do, "hold"), '#lamp[data-tone="attention"]')
            rig.until("held")
            measure(partial(rig.do, "unhold"), '#lamp[data-tone="moving"]')
        panel.context.close()
    return delays


def feed_of(rig: Served) -> str:
    return f"ws{rig.url.removeprefix('http')}/api/v1/live"


@contextmanager
def page_here(browser: Browser, rig: Served) -> Iterator[None]:
    panel = Panel(browser, rig.url)
    with panel.context:
        panel[".bed .tray"].first.wait_for()
        yield


@contextmanager
def page_elsewhere(rig: Served) -> Iterator[None]:
    """All that the service sees of a panel on another device: something that reads the feed."""
    with connect(feed_of(rig), proxy=None, max_queue=None):
        yield


def tray_s(open_panel: Callable[[Served], AbstractContextManager[None]] | None) -> tuple[float, float]:
    """A tray's cycle, and the processor time that the service, with its simulated board, used meanwhile."""
    with ready("72", holes=9) as rig, ExitStack() as opened:
        if open_panel:
            for _ in range(PANELS - 1):
                opened.enter_context(open_panel(rig))
            stalled = connect(feed_of(rig), proxy=None, max_queue=1, ping_interval=None, close_timeout=0)
            opened.enter_context(stalled)
        service = psutil.Process(rig.process.pid)
        before_s = sum(service.cpu_times()[:2])
        rig.do("start")
        wait_until_idle(rig)
        return rig.tray("t")["cycle_s"], sum(service.cpu_times()[:2]) - before_s


def main() -> None:
    print(f"Load average at the start: {psutil.getloadavg()[0]:.1f}")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        for tray_type in TYPES:
            delays = delays_ms(browser, tray_type)
            median, most = statistics.median(delays), max(delays)
            print(f"{tray_type:>3} cells, {CHANGES} changes: shown after {median:.0f} ms, and at most {most:.0f} ms")
        alone_s, cpu_s = tray_s(None)
        print(f"A tray with no panel: {alone_s:.2f} s, and {cpu_s:.1f} s of the service's CPU time")
        for where, open_panel in {"only reading": page_elsewhere, "drawn here": partial(page_here, browser)}.items():
            watched_s, cpu_s = tray_s(open_panel)
            print(f"With {PANELS} panels {where}, one stalled: {watched_s / alone_s:.3f} times that, and {cpu_s:.1f} s")


if __name__ == "__main__":
    main()
