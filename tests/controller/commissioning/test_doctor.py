import os
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
import structlog

from controller.cli.doctor import examine
from controller.commissioning import board_diagnostics, diagnostics, port_users
from controller.errors import BadInput, Failure
from controller.rig import load_rig
from drivers.ports import Port
from drivers.simulator import SimulatedBoard
from tests.bench import head_rig, rig_text, rig_with
from tests.process import replanter

RIG = load_rig(None)


def wrong(checks):
    return [f"{check.found} {check.remedy}" for check in checks if check.verdict == "wrong"]


@pytest.fixture
def file(tmp_path):
    (file := tmp_path / "rig.toml").write_text(rig_text())
    return file


@pytest.fixture
def report(capsys, monkeypatch):
    monkeypatch.setattr(structlog, "configure", lambda **_: None)  # or other tests would lose their logs
    return lambda: capsys.readouterr().out


@pytest.fixture
def terminal():
    """A port with nothing at its far end."""
    far, near = os.openpty()
    yield os.ttyname(near)
    os.close(far)
    os.close(near)


def test_a_sound_rig_passes_and_nothing_moves(file, tmp_path):
    moved = []
    with SimulatedBoard(RIG.mechanics, 100, on_move=moved.append, on_gripper=moved.append) as board:
        done = replanter("doctor", "--rig", file, "--port", board.port, "--state", tmp_path / "state")
    assert (done.returncode, done.stderr, moved) == (0, "", []), done.stdout
    assert "Grbl 1.1h answers" in done.stdout
    assert not (tmp_path / "state").exists()


def test_a_board_that_the_service_holds_is_not_disturbed(bench, file, report):
    bench.do("reset", until="idle")
    with pytest.raises(Failure, match="1 thing is wrong"):
        examine(file, bench.board.port, bench.state)
    assert f"(process {os.getpid()})" in report()
    assert (bench.now.state, bench.now.board.homed) == ("idle", True)


def test_a_broken_file_is_bad_input_and_the_rest_is_still_checked(file, tmp_path, report):
    file.write_text(rig_text().replace("pick_mm", "pik_mm"))
    with pytest.raises(BadInput, match="3 things are wrong"):
        examine(file, str(tmp_path / "gone"), state=file)
    assert 'Did you mean "pick_mm"' in report()


def test_each_setting_that_disagrees_comes_with_its_mend():
    with SimulatedBoard(RIG.mechanics, 100, settings={1: 25, 120: 10}) as board:
        idle, acceleration = wrong(board_diagnostics.check_board(board.port, RIG, None))
    assert ("$1=255" in idle, "$120=2000" in acceleration) == (True, True)


def test_outputs_that_the_board_lacks_are_named():
    rig = head_rig()
    with SimulatedBoard(rig.mechanics, 100, aux_ports=(0, 6)) as board:
        grip, lift = wrong(board_diagnostics.check_board(board.port, rig, None))
    assert ("lacks aux6" in grip, "lacks aux7" in lift, "Write the settings" in grip) == (True, True, False)


def test_each_type_is_told_whether_grippers_pick_together_and_at_what_offsets_they_would():
    checks = {check.found.partition(":")[0]: check for check in diagnostics.check_contents(head_rig())}
    assert checks["Tray type 105"].verdict == "ok"
    assert "only grippers 1+4 can pick" in checks["Tray type 50"].found
    assert "no two grippers" in checks["Tray type 72"].found
    assert "[0, 0], [0, 45], [0, 90], [0, 135]" in checks["Tray type 72"].remedy


def test_a_missing_port_is_shown_beside_those_that_exist(tmp_path, file, monkeypatch):
    monkeypatch.setattr(diagnostics, "list_ports", lambda: [Port("/dev/ttyACM7", "Arduino Uno")])
    for port in (None, str(tmp_path / "gone"), str(file)):
        [problem] = wrong(diagnostics.check_port(port))
        assert "/dev/ttyACM7 (Arduino Uno)" in problem


def test_a_program_that_has_the_port_open_without_a_lock_is_named(terminal, tmp_path):
    assert wrong(diagnostics.check_port(terminal)) == []
    (program := tmp_path / "ModemManager").symlink_to(shutil.which("sleep"))
    descriptor = os.open(terminal, os.O_RDWR | os.O_NOCTTY)
    with subprocess.Popen([program, "60"], stdin=descriptor) as process:
        try:
            [problem] = wrong(diagnostics.check_port(terminal))
        finally:
            process.kill()
            os.close(descriptor)
    assert f"in use by ModemManager (process {process.pid})" in problem
    assert "udev rule" in problem


def test_another_users_service_is_found_by_its_lock(bench, monkeypatch):
    monkeypatch.setattr(port_users, "_open_devices", lambda _: {})
    assert [process.pid for process in port_users.port_users(Path(bench.board.port))] == [os.getpid()]


def test_a_user_without_permission_is_told_which_group_to_join(terminal, file, monkeypatch):
    # Root, who runs these tests in CI, is denied nothing.
    monkeypatch.setattr(os, "access", lambda *_: False)
    monkeypatch.setattr(diagnostics.grp, "getgrgid", lambda _: SimpleNamespace(gr_name="dialout", gr_mem=[]))
    Path(terminal).chmod(0o660)
    assert "usermod -aG dialout" in wrong(diagnostics.check_port(terminal))[0]
    assert "cannot save" in wrong(diagnostics.check_rig_permissions(file, RIG))[0]
    assert "cannot keep the ledger" in wrong(diagnostics.check_state(file.parent / "state"))[0]


@pytest.mark.parametrize(("mode", "problems"), [(0o640, 0), (0o644, 1), (0o646, 2)])
def test_tokens_must_be_kept_from_other_users(file, mode, problems):
    file.chmod(mode)
    rig = rig_with('[access]\noperator_token = "an-operator-token-for-tests"')
    assert len(wrong(diagnostics.check_rig_permissions(file, rig))) == problems
