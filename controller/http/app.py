"""Gathers the routes behind the gate."""

from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI

from controller.http.access import Gate
from controller.http.command_routes import machine_routes
from controller.http.history_routes import history_routes
from controller.http.line_routes import line_routes
from controller.http.live_routes import live_routes
from controller.http.problems import answer_problems
from controller.http.setup_routes import add_setup
from controller.http.tray_routes import tray_routes
from controller.line import Plc
from controller.panel.files import panel_routes
from controller.service import Service


def create_app(service: Service, listen_host: str, rig_file: Path | None = None, plc: Plc | None = None) -> FastAPI:
    # FastAPI's own documentation pages load from the internet, which a rig may not have. /openapi.json stays.
    app = FastAPI(title="replanter", version=version("replanter"), docs_url=None, redoc_url=None)
    app.add_middleware(Gate, access=service.rig.access, listen_host=listen_host)
    answer_problems(app)
    app.include_router(machine_routes(service))
    app.include_router(tray_routes(service))
    app.include_router(live_routes(service))
    app.include_router(line_routes(plc))
    app.include_router(history_routes(service))
    add_setup(app, service, rig_file)
    app.include_router(panel_routes())
    return app
