"""How trays and transfers are kept in the ledger's rows."""

import json
import sqlite3
import time
from typing import Any

from controller.ledger.database import Statement
from controller.ledger.transfers import Stage, Transfer
from controller.trays import Cell, Grade, GradeMap, Role, Tray, TrayState, Visit

_GRADE_OF_LETTER = {grade[0]: grade for grade in Grade}


def letters(grades: GradeMap) -> str:
    return " ".join("".join(grade[0] for grade in row) for row in grades.grades)


def tray_from(row: sqlite3.Row) -> Tray:
    as_graded = _grade_map(row["tray_type"], row["as_graded"])
    return Tray(
        id=row["id"],
        visit=row["visit"],
        label=row["label"],
        role=Role(row["role"]),
        state=TrayState(row["state"]),
        as_graded=as_graded,
        now=as_graded if row["now"] == row["as_graded"] else _grade_map(row["tray_type"], row["now"]),
        in_doubt=tuple(map(Cell.parse, row["in_doubt"].split())),
        cleared=frozenset(map(Cell.parse, row["cleared"].split())),
        moved=row["moved"],
        pulled=row["pulled"],
        trips=row["trips"],
        cycle_s=row["cycle_s"],
        wrong_tray=bool(row["wrong_tray"]),
    )


def add_tray(tray: Tray, *, first: bool = False) -> Statement:
    turn = "coalesce(min(turn), 0) - 1" if first else "coalesce(max(turn), 0) + 1"
    sql = f"""
        INSERT INTO trays (id, visit, label, role, state, tray_type, as_graded, now, in_doubt, cleared,
                           submitted_at, turn)
        VALUES (:id, :visit, :label, :role, :state, :tray_type, :as_graded, :now, :in_doubt, :cleared, :at,
                (SELECT {turn} FROM trays WHERE state = 'queued'))
    """
    return sql, _tray_columns(tray)


def update_tray(tray: Tray) -> Statement:
    sql = """
        UPDATE trays SET label = :label, role = :role, state = :state, tray_type = :tray_type, as_graded = :as_graded,
            now = :now, in_doubt = :in_doubt, cleared = :cleared, moved = :moved, pulled = :pulled, trips = :trips,
            cycle_s = :cycle_s, wrong_tray = :wrong_tray,
            started_at = CASE WHEN :state = 'active' THEN coalesce(started_at, :at) ELSE started_at END,
            finished_at = CASE WHEN :finished THEN coalesce(finished_at, :at) END,
            report = CASE WHEN :finished THEN (SELECT coalesce(max(report), 0) + 1 FROM trays) ELSE report END
        WHERE id = :id AND visit = :visit
    """
    return sql, _tray_columns(tray)


def remember_map(tray: Tray) -> Statement:
    return "INSERT INTO replaced_maps VALUES (:id, :visit, :label, :role, :tray_type, :as_graded)", _tray_columns(tray)


def transfer_from(row: sqlite3.Row) -> Transfer:
    is_seedling = row["supply"] is not None
    return Transfer(
        gripper=row["gripper"],
        stage=Stage(row["stage"]),
        target=Visit(row["target"], row["target_visit"]),
        place=Cell.parse(row["place"]),
        supply=Visit(row["supply"], row["supply_visit"]) if is_seedling else None,
        pick=Cell.parse(row["pick"]) if is_seedling else None,
        trip=row["trip"] or 1,
    )


# Word for word the condition of the index `open_transfers`, or SQLite would not use it.
OPEN_TRANSFERS = "stage IN ('picking', 'carrying', 'placing', 'pulling', 'pulled')"


def add_transfer(transfer: Transfer) -> Statement:
    sql = """INSERT INTO transfers VALUES
             (NULL, :supply, :supply_visit, :pick, :target, :target_visit, :place, :gripper, :trip, :stage, :at)"""
    return sql, _transfer_columns(transfer)


def update_transfer(transfer: Transfer) -> Statement:
    sql = f"""UPDATE transfers SET target = :target, target_visit = :target_visit, place = :place, trip = :trip,
              stage = :stage, at = :at WHERE gripper = :gripper AND {OPEN_TRANSFERS}"""
    return sql, _transfer_columns(transfer)


def put_record(name: str, value: object) -> Statement:
    return "INSERT OR REPLACE INTO records VALUES (?, ?)", (name, json.dumps(value))


def _tray_columns(tray: Tray) -> dict[str, Any]:
    return vars(tray) | {
        "role": tray.role.value,
        "state": tray.state.value,
        "tray_type": tray.now.tray_type,
        "as_graded": letters(tray.as_graded),
        "now": letters(tray.now),
        "in_doubt": " ".join(map(str, tray.in_doubt)),
        "cleared": " ".join(map(str, sorted(tray.cleared))),
        "finished": tray.finished,
        "at": time.time(),
    }


def _transfer_columns(transfer: Transfer) -> dict[str, Any]:
    supply, supply_visit = transfer.supply or (None, None)
    return {
        "supply": supply,
        "supply_visit": supply_visit,
        "pick": None if transfer.pick is None else str(transfer.pick),
        "target": transfer.target.id,
        "target_visit": transfer.target.number,
        "place": str(transfer.place),
        "gripper": transfer.gripper,
        "trip": transfer.trip,
        "stage": transfer.stage.value,
        "at": time.time(),
    }


def _grade_map(tray_type: str, text: str) -> GradeMap:
    return GradeMap(tray_type, tuple(tuple(map(_GRADE_OF_LETTER.__getitem__, word)) for word in text.split()))
