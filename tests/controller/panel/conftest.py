import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.controller.panel.browser import CHROMIUM, Panel, Site

PATIENCE_MS = 60_000  # it only ever ends a test that has already failed


# Not for the whole session: while Playwright runs, its event loop keeps other tests from starting one.
@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("Chromium is not on the PATH. On Debian: apt-get install chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def open_panel(browser, make_bench):
    """Serves a bench, and opens the panel on it. `panel.site` is the server."""
    panels = []
    with ExitStack() as opened:

        def open_panel(bench, rig_file=None, **options):
            site = opened.enter_context(Site(bench, rig_file))
            panel = Panel(browser, site.url, **options)
            opened.callback(panel.context.close)
            panel.site = site
            panel.page.set_default_timeout(PATIENCE_MS)
            panels.append(panel)
            return panel

        yield open_panel
    assert [error for panel in panels for error in panel.errors] == []
