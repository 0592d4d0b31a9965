import warnings
from contextlib import ExitStack

import pytest
from fastapi import FastAPI

from controller.http.problems import answer_problems
from controller.http.setup_routes import add_setup
from controller.rig import load_rig
from tests.bench import rig_text
from tests.controller.commissioning.integrator import Integrator

with warnings.catch_warnings(action="ignore"):  # it would rather have httpx2
    from fastapi.testclient import TestClient


@pytest.fixture
def arrive(tmp_path, make_bench):
    """An integrator at a rig with this text in its file, or with a file that is already there."""
    with ExitStack() as opened:

        def arrive(text=None, file=None, mishap=None, **options):
            if file is None:
                file = tmp_path / "etc" / "rig.toml"
                file.parent.mkdir()
                file.write_text(text or rig_text())
            bench = make_bench(load_rig(file), **{"speed": 5000} | options)
            if mishap:
                bench.close_service()
                bench.board.inject(mishap)
                bench.restart()
            app = FastAPI()  # these routes alone, which is several times as quick to build as the whole API
            answer_problems(app)
            add_setup(app, bench.service, file)
            return Integrator(bench, opened.enter_context(TestClient(app)), file)

        yield arrive


@pytest.fixture
def me(arrive):
    return arrive()
