"""Reads the ledger's past: totals, trays, faults and CSV. Each query is bounded, however long that past is."""

from controller.history.export import Table, csv_of
from controller.history.period import Period
from controller.history.records import (
    FaultRecord,
    TrayDetails,
    TrayRecord,
    details_of,
    doubtful_trays,
    faults_in,
    trays_in,
)
from controller.history.totals import Report, report_on

__all__ = [
    "FaultRecord",
    "Period",
    "Report",
    "Table",
    "TrayDetails",
    "TrayRecord",
    "csv_of",
    "details_of",
    "doubtful_trays",
    "faults_in",
    "report_on",
    "trays_in",
]
