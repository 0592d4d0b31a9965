"""A nursery's day at the panel, with landscape trays one behind the other, and permanent barcodes."""

from datetime import UTC, datetime, timedelta
from functools import partial

from playwright.sync_api import expect

from controller.choices import Command
from controller.rig import parse_rig
from controller.trays import Grade, Role
from drivers.simulator import Mishap
from tests.bench import rig_text
from tests.controller.panel.browser import middle
from tests.nursery import csv_of, tray_of

NURSERY = """
[ids]
reusable = true
[door]
cuts_power = true
[shifts]
start_at = ["{0:%H}:30", "{1:%H}:00"]
[trays.wide]
rows = 6
columns = 12
supply = {{ a1_mm = [-620, -50], row_end_mm = [-125, -50], column_end_mm = [-620, -283] }}
target = {{ a1_mm = [-620, -360], row_end_mm = [-125, -360], column_end_mm = [-620, -593] }}
"""


def wide(holes, seed):
    return tray_of(holes, seed, "wide", (6, 12))


class Day:
    def __init__(self, make_bench, open_panel):
        self.shift = [datetime.now(UTC) + timedelta(hours=hours) for hours in (-2, 5)]
        rig = parse_rig(rig_text().split("[trays.")[0] + NURSERY.format(*self.shift), "rig.toml")
        self.bench = make_bench(rig)
        self.panel = open_panel(self.bench, timezone_id="UTC")
        self.maps = {"A": wide(6, 1), "B": wide(4, 3), "C": wide(4, 4), "S1": wide(5, 2), "S2": wide(3, 5)}
        self.maps["B"] = self.maps["B"].regraded(self.maps["B"].seedlings[0], Grade.UNKNOWN)
        for name, grades in self.maps.items():
            self.bench.submit(name, self.role(name), grades, on_bed=False)

    def role(self, name):
        return Role.SUPPLY if name.startswith("S") else Role.TARGET

    def put(self, name):
        self.bench.nursery.put(name, self.role(name), self.maps[name])

    def sees(self, text, where=".side"):
        expect(self.panel[where]).to_contain_text(text)
        assert self.panel.overflowing() == []

    def marked(self, mark):
        return {cell for cell, drawn in self.panel.marks("target").items() if drawn == mark}

    def morning(self):
        """The first trays are drawn and labelled, and the weak plugs are marked."""
        panel = self.panel
        self.sees("The emergency stop has not been tested.")
        expect(panel.button("Set up")).to_have_attribute("href", "#setup")
        panel.touch("Reset")
        self.sees("First take out its weak plugs")
        assert self.marked("take_out") == set(map(str, self.maps["A"].cells(Grade.WEAK))) != set()
        labels = [middle(panel[f'[data-label="{role}"]']).imag for role in ("supply", "target")]
        assert labels[0] < middle(panel.cell("supply", "A1")).imag < middle(panel.cell("target", "F1")).imag < labels[1]
        self.put("A")
        self.put("S1")

    def wrong_tray(self):
        """It is noticed with the first seedling in hand, which goes back."""
        bench, panel = self.bench, self.panel
        bench.at_gripper(1, lambda: bench.service.command(Command.HOLD))
        panel.touch("Start A and S1 are in place")
        self.sees("Held")
        panel[".caption.target"].tap()
        panel.touch("Wrong tray", "Wrong tray")
        self.sees("The rig puts back what it holds")
        panel.touch("Resume")
        self.sees("The map of A is back in the queue.")
        assert bench.service.tray("S1").now == self.maps["S1"]
        bench.check()

    def scanned_tray_with_an_unknown_cell(self):
        """At its end the next tray is drawn, and the finished one can still be corrected and filled."""
        bench, panel = self.bench, self.panel
        panel.scan("B")
        self.put("B")
        panel.touch("Start B is on the bed")
        [unknown] = self.maps["B"].cells(Grade.UNKNOWN)
        self.sees(f"B may not be full. Unknown: {unknown}")
        self.sees("Put this target here", ".bed")
        assert self.marked("empty") | self.marked("take_out") == set(map(str, self.maps["A"].holes))

        panel[".caption.target"].tap()
        panel.touch("The tray before")
        hole = self.maps["B"].seedlings[3]
        bench.nursery.trays["B"].seedlings.remove(hole)
        panel[f'.tray-sheet [data-cell="{hole}"]'].tap()
        panel.touch("Empty", "Close", "Close", "Start B is still on the bed")
        self.sees("Tray B is done.")
        assert bench.service.tray("B").moved == 5

    def fault_whose_doubt_is_left(self):
        bench, panel = self.bench, self.panel
        panel.touch("Queue", "C type wide")
        self.sees("4 to fill", ".tray-sheet")
        panel.touch("Make it next")
        self.sees("C is next.", "#toast")
        panel.touch("Close")
        self.put("C")
        strike = partial(bench.board.inject, Mishap.HARD_LIMIT)
        bench.at_move(lambda move: bench.nursery.in_hand and move.end[1] < -340, strike)
        panel.touch("Start C is on the bed")
        self.sees("C is in doubt at")
        panel.touch("Clear", "Reset", "Start C is still on the bed")
        self.sees("Tray C is done.")

    def supply_set_aside(self):
        """The door is opened to change it, and one touch carries on."""
        panel = self.panel
        panel[".caption.supply"].tap()
        panel.touch("Change supply tray", "Change supply tray")
        self.put("A")
        panel.touch("Start A is on the bed")
        self.sees("Put supply tray S2 in place.")
        self.bench.board.inject(Mishap.DOOR_OPENS)
        self.sees("Shut the door.")
        expect(panel.button("Resume")).to_have_count(0)
        self.put("S2")
        self.bench.board.inject(Mishap.DOOR_SHUTS)
        self.sees("The head will home first.")
        panel.touch("Resume S2 is in place")
        self.sees("Tray A is done.")

    def evening(self):
        """The history has the day, and the earlier tray's doubt is settled there."""
        panel = self.panel
        panel.touch("History")
        self.sees("{:%H}:30–{:%H}:00".format(*self.shift), ".stepper")
        panel.touch("Trays")
        expect(panel[".list .badges"]).to_have_text(["", "set aside", "1 in doubt", "1 unknown", "wrong tray"])
        panel.touch("wrong tray")
        self.sees("put back", ".details")
        panel.touch("Later visit")
        self.sees("6 planted", ".details")
        panel.touch("Close", "Faults")
        expect(panel[".list .line"]).to_contain_text(["While filling C"])
        expect(panel[".list .result"]).to_contain_text([" lost"])
        panel.touch("Doubts", "1 in doubt", "No, it is empty")
        self.sees("No finished tray has a cell in doubt.", ".list")
        self.bench.check()

    def next_morning(self):
        """Yesterday's map queues nothing, a new one is a new visit, and the half-used supply comes back."""
        bench, panel = self.bench, self.panel
        panel.site.close()
        bench.restart()
        panel.site.open()
        panel.touch("Run", "Reset", "Queue")
        panel[".columns .target .heading button"].tap()
        self.upload("B")
        self.sees("Nothing was queued: this map came before, and its tray is done.", ".upload")
        self.maps["B"] = wide(2, 9)
        del bench.nursery.trays["B"]
        self.upload("B")
        self.sees("Queued · 2 to fill", ".upload")
        panel.touch("Close", "Close")
        self.sees("Is supply S2 still in place?")
        expect(panel.button("Start B and S2 are in place")).to_be_visible()

        panel[".caption.supply"].tap()
        panel.touch("Change supply tray", "Change supply tray")
        expect(panel[".sheet"]).to_have_count(0)
        panel.scan("S1")
        panel.touch("Bring it back")
        self.put("B")
        self.put("S1")
        panel.touch("Start B is on the bed", "Resume S1 is in place")
        self.sees("Tray B is done.")
        assert [bench.service.tray(name).visit for name in ("B", "S1")] == [2, 2]
        bench.check()

    def upload(self, name):
        file = {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": csv_of(self.maps[name])}
        self.panel["input[type=file]"].set_input_files(file)
        self.panel.touch("Send")


def test_a_day_from_morning_to_the_next_morning(make_bench, open_panel):
    day = Day(make_bench, open_panel)
    day.morning()
    day.wrong_tray()
    day.scanned_tray_with_an_unknown_cell()
    day.fault_whose_doubt_is_left()
    day.supply_set_aside()
    day.evening()
    day.next_morning()
