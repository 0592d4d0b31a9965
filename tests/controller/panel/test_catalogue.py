"""The catalogue of Chinese messages keeps up with the source."""

import json

import pytest

from controller.panel.files import STATIC
from tests.controller.panel.source_messages import messages_in, source_messages

CATALOGUE = STATIC / "locales/messages.zh.json"

TO_ADD = """Add these lines to controller/panel/static/locales/messages.zh.json, each with its Chinese and no full stop.
In the Chinese, {0} keeps a blank's text exactly, and <0> translates it as a phrase of ours. A single word that fills
such a blank goes in words.zh.json. Write null for a text that never reaches the panel."""
TO_REMOVE = """The source no longer has these. Remove them from controller/panel/static/locales/messages.zh.json.
If a release gave one as the cause of a fault, move it to words.zh.json instead, because ledgers keep it."""


def test_every_message_in_the_source_has_an_entry_and_every_entry_a_message():
    entries, messages = json.loads(CATALOGUE.read_text("utf-8")), source_messages()
    missing = [message for message in messages if entries.get(message, "") == ""]
    unused = [entry for entry in entries if entry not in messages]
    report = []
    if missing:
        report += [TO_ADD, *(f'  {json.dumps(message, ensure_ascii=False)}: "",' for message in missing)]
        report += ["They are at:", *(f"  {messages[message]}" for message in missing)]
    if unused:
        report += [TO_REMOVE, *(f"  {json.dumps(entry, ensure_ascii=False)}" for entry in unused)]
    if report:
        pytest.fail("\n".join(report), pytrace=False)


def test_sentences_are_found_in_every_wording_and_logs_and_docstrings_are_not():
    source = '''
def check(tray, up):
    """A docstring is no message."""
    log.info("nor is this", tray=tray)
    way = "come up" if up else "gone down"
    raise Flaw(f"line {tray.line}", f'"{tray.id}" has not {way}.{hint(tray, "the map")} Is it stuck? ' + ADVICE)
'''
    assert [template for _, template in messages_in(source)] == [
        "line {0}",
        "{0} has not come up",
        "Is it stuck?",
        "{0} has not gone down",
        "Is it stuck?",
        "the map",
    ]
