from drivers.simulator import Mishap
from tests.drivers.grbl.harness import head
from tests.drivers.simulator.host import Host


def test_a_line_that_a_reset_overtakes_switches_no_other_output_on_again():
    for step in range(30):
        host, lowered = Host.homed(head("fluidnc")), []
        host.ask("M64 P1")
        host.gantry.head.on_lift = lowered.append
        host.machine.write(b"M64 P0\n")
        host.listen(step * 0.0001)
        host.inject(Mishap.EMERGENCY_STOP)
        assert lowered == [], step
