"""The kernel itself refuses the service's writes, by a limit on the size of its files."""

import resource
from random import Random

import pytest

from tests.campaign.builds import Build
from tests.campaign.operator import Operator
from tests.campaign.site import Site


def fill_disk_at_gripper(site, log, number):
    """From the nth change of the gripper on, the ledger's write-ahead log cannot grow."""
    pid, due = site.service.process.pid, len(site.nursery.events) + number
    _, hard = resource.prlimit(pid, resource.RLIMIT_FSIZE)

    def watch(_event):
        if len(site.nursery.events) == due:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (log.stat().st_size + 100, hard))  # and so tears a page

    site.nursery.after_gripper = watch
    return lambda: resource.prlimit(pid, resource.RLIMIT_FSIZE, (hard, hard))


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="Only Linux can limit another process.")
def test_a_disk_that_really_fills_parks_the_rig_and_loses_nothing(tmp_path):
    with Site(tmp_path, Build(own_process=True), seed=0) as site:
        operator = Operator(site, Random(0))
        for moment in (1, 2):  # at a pick, and at a planting
            free_space = fill_disk_at_gripper(site, tmp_path / "state" / "ledger.sqlite3-wal", moment)
            while (now := operator.rest())["cause"]["values"].get("kind") != "ledger":
                operator.inspector.expect(["ledger"])
                operator.go_on(now)
            assert (site.nursery.in_hand, site.nursery.dropped) == (False, 0)
            assert site.board.position == pytest.approx(site.rig.parked, abs=0.05)
            free_space()
            operator.finish_tray()
        assert operator.inspector.tally["trays filled"] == 2
