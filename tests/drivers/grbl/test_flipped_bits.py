"""`python -m benchmarks.flipped_bits` tries every flip, which takes minutes. These are the likeliest to do harm."""

import re
from random import Random

import pytest

from tests.drivers.grbl.flips import every_flip, transfer
from tests.drivers.grbl.harness import MECHANICS, head

RIGS = {"one gripper": MECHANICS, "grblhal": head("grblhal"), "fluidnc": head("fluidnc")}
COMMANDS = b"?!~\x18\x84\xa0\n\r"  # what the board acts on wherever it stands
WORTH_A_FLIP = re.compile(rb"(?<=M)[89]|(?<=M6)[45]|(?<=P)[0-9]|(?<=P0\.)[0-9]|Z|(?<=Z-)[0-9]")


def stays_valid(old, new):
    return new in COMMANDS or any(old in kind and new in kind for kind in (b"0123456789", b"XYZ"))


@pytest.mark.parametrize("rig", RIGS)
def test_a_flipped_bit_is_harmless_or_reported_and_nothing_is_wrongly_confirmed(rig):
    clean = transfer(RIGS[rig])
    assert clean.is_acceptable
    assert not clean.reported
    sent, flips = clean.sent, every_flip(RIGS[rig])
    words = {found.start() for found in WORTH_A_FLIP.finditer(sent)}
    chosen = [(at, bit) for at, bit in flips if at in words and stays_valid(sent[at], sent[at] ^ 1 << bit)]
    if rig == "one gripper":
        chosen += [(at, bit) for at, bit in flips if sent[at] ^ 1 << bit in COMMANDS]
    for at, bit in chosen + Random(0).sample(flips, 25):
        outcome = transfer(RIGS[rig], at, bit)
        assert outcome.is_acceptable, f"bit {bit} of the last byte of {sent[: at + 1][-30:]}"
