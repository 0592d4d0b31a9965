from itertools import product

import pytest

from controller.choices import Command, State
from controller.machine.notices import Cause, Notice, fault_notice
from controller.machine.states import Mode, Signal, after_command, row_for, wrong_state

ALLOWED = {
    "stopped": {"reset": "resetting"},
    "resetting": {"hold": "stopping", "stop": "stopping"},
    "idle": {"start": "execute", "stop": "stopped"},
    "execute": {"hold": "holding", "stop": "stopping"},
    "suspended": {"hold": "holding", "stop": "stopping"},
    "holding": {"stop": "stopping"},
    "held": {"unhold": "execute", "stop": "stopping"},
    "stopping": {"hold": "holding"},
    "aborted": {"clear": "stopped"},
    "setup": {"hold": "stopping", "stop": "stopping"},
}


def mode_in(state):
    return Mode(State(state), Notice.of(Cause.READY))


@pytest.mark.parametrize(("state", "command"), list(product(State, Command)))
def test_each_command_leads_where_the_manual_says_or_is_refused(state, command):
    row = row_for(mode_in(state), command)
    assert (row and row[0]) == (ALLOWED[state] | {"abort": "aborted"}).get(command)


def test_a_second_abort_halts_again_but_keeps_the_first_cause():
    faulted = Mode(State.ABORTED, fault_notice("door", "The door is open.", "Shut it."))
    assert after_command(faulted, Command.ABORT, "") == (faulted, Signal.HALT)


def test_a_refusal_names_the_state_and_the_way_on():
    assert wrong_state(mode_in("aborted"), Command.START) == (
        "Cannot start: the rig is aborted, and start needs it to be idle. Clear the fault first, then reset."
    )


def test_braces_in_a_tray_id_are_only_text():
    assert Notice.of(Cause.FILLING, tray="{0.__class__}").text == "Filling tray {0.__class__}."
