from datetime import UTC, datetime
from pathlib import Path

import pytest

from controller.history.export import COLUMNS

UNTIL = "until=2026-03-02T00:00:00Z"


@pytest.mark.parametrize(
    "since",
    [
        "2026-03-01T06:00:00+08:00",
        "2026-03-01T06:00:00%2B08:00",
        "2026-03-01T06:00:00.000+0800",
        "2026-03-01T06:00+08:00",
        "2026-03-01+06:00:00+08:00",
        "2026-02-28T17:00:00-05:00",
    ],
)
def test_an_offset_is_understood_whether_or_not_its_plus_is_escaped(http, since):
    answer = http.get(f"/api/v1/history/totals?since={since}&{UNTIL}")
    assert answer.status_code == 200, answer.text
    assert datetime.fromisoformat(answer.json()["since"]) == datetime(2026, 2, 28, 22, tzinfo=UTC)


def test_a_time_after_a_space_is_not_taken_for_an_offset(http):
    answer = http.get(f"/api/v1/history/totals?since=2026-03-01+08:00&{UNTIL}")
    assert (answer.status_code, "timezone" in answer.json()["detail"]) == (422, True)


def test_the_manual_names_every_table_with_its_columns():
    lines = (Path(__file__).parents[3] / "docs" / "http.md").read_text(encoding="utf-8").splitlines()
    for table, columns in COLUMNS.items():
        [row] = [line for line in lines if line.startswith(f"| `/{table}.csv`")]
        assert row.endswith(", ".join(f"`{column}`" for column in columns.split()) + " |")
