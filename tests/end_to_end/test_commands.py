import json
import signal
import subprocess
import sys

import pytest

from tests.nursery import csv_of, tray_of
from tests.process import ROOT, replanter, started
from tests.waiting import wait_for

TRAYS = ("examples/target.csv", "examples/supply.csv")


def test_plan_prints_json_and_writes_gcode_and_a_picture(tmp_path):
    done = replanter("plan", *TRAYS, "--json", "--gcode", tmp_path / "t.nc", "--svg", tmp_path / "t.svg")
    plan = json.loads(done.stdout)
    assert list(plan) == ["planner", "moves", "pulls", "unfilled", "path_mm", "cycle_s", "planning_ms"]
    assert (plan["planner"], len(plan["moves"]), done.stderr) == ("swarm", 9, "")
    assert (tmp_path / "t.nc").read_text().splitlines().count("M8") == 9
    assert (tmp_path / "t.svg").read_text().startswith("<svg")


def test_compare_shows_every_planner_and_none_beats_the_swarm():
    plans = json.loads(replanter("compare", *TRAYS, "--json").stdout)["plans"]
    assert [plan["planner"] for plan in plans] == ["swarm", "pso", "ga", "fixed", "greedy"]
    assert plans[0]["cycle_s"] == min(plan["cycle_s"] for plan in plans)


def test_run_fills_what_the_supply_allows_and_names_the_rest(tmp_path):
    (tmp_path / "supply.csv").write_bytes(csv_of(tray_of(46)))
    done = replanter("run", TRAYS[0], tmp_path / "supply.csv", "--dry-run", "--speed", 500, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["placed"], len(result["unfilled"]), done.stderr) == (0, 4, 5, "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("read", "none.csv"), "none.csv"),
        (("plan", "pyproject.toml", TRAYS[1]), "pyproject.toml"),
        (("plan", *TRAYS, "--rig", "pyproject.toml"), "not a known key"),
        (("plan", *TRAYS, "--planner", "greedy", "--gcode", "none/t.nc"), "cannot write there"),
        (("run", *TRAYS), "Say which board"),
        (("run", *TRAYS, "--port", "none"), "needs its own rig file"),
        (("run", *TRAYS, "--port", "/none/port", "--rig", "config/reference.toml"), "/none/port"),
        (("serve", "--demo", "--port", "none", "--rig", "config/reference.toml"), "never runs on a real board"),
        (("serve", "--dry-run", "--listen", "8750"), "not HOST:PORT"),
        (("hold", "--url", "127.0.0..1:8750"), "not an address"),
        (("simulate", "--link", "README.md"), "README.md"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(arguments, cause):
    done = replanter(*arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr
    assert cause in done.stderr


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path):
    (tmp_path / "穴盘.csv").write_bytes(csv_of(tray_of(1)))
    done = replanter("read", tmp_path / "穴盘.csv", env={"PYTHONIOENCODING": "ascii"})
    assert done.stdout.startswith(r"\u7a74\u76d8.csv"), done.stderr


def test_run_refuses_untaught_corners_before_it_opens_the_port(tmp_path):
    assert replanter("init", tmp_path / "rig.toml").returncode == 0
    done = replanter("run", *TRAYS, "--port", tmp_path / "none", "--rig", tmp_path / "rig.toml")
    assert (done.returncode, "have not been taught" in done.stderr) == (2, True)


def test_ctrl_c_brakes_the_board_and_the_board_outlives_its_client(tmp_path):
    port, events = tmp_path / "port", tmp_path / "events.jsonl"
    on_board = ("--port", port, "--rig", "config/reference.toml", "--json")
    (tmp_path / "one.csv").write_bytes(csv_of(tray_of(1)))
    (tmp_path / "bare.csv").write_bytes(csv_of(tray_of(50)))
    with started("simulate", "--link", port, "--speed", 20, "--events", events) as board:
        board.stdout.readline()
        with started("run", tmp_path / "bare.csv", TRAYS[1], *on_board) as run:
            wait_for(events.read_text, run.log)
            run.send_signal(signal.SIGINT)
            assert run.wait() == 1
            assert json.loads(run.stdout.read())["placed"] < 50
            assert run.log().startswith("Interrupted. The rig has braked")
        assert json.loads(replanter("run", tmp_path / "one.csv", TRAYS[1], *on_board).stdout)["placed"] == 1
    last = json.loads(events.read_text().splitlines()[-1])
    assert list(last) == ["t_s", "gripper", "number", "x_mm", "y_mm", "z_mm"]
    assert (last["gripper"], last["number"], last["z_mm"]) == ("open", 1, -120)


def test_client_commands_load_nothing_heavy():
    script = "import sys, controller.cli; print(*sorted({name.split('.')[0] for name in sys.modules}))"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT, check=True)
    assert {"click", "numba", "numpy", "pydantic", "rich", "fastapi"} & set(loaded.stdout.split()) == {"click"}
