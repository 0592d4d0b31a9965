"""Logs go to standard error: readable on a terminal, and a JSON object a line anywhere else. No one waits for them."""

import logging
import sys
from typing import TextIO, cast

import structlog
from structlog.typing import Processor

from controller.service.queued_stream import QueuedStream


def configure_logs(level: int = logging.INFO) -> None:
    stamps: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info,  # plain text: a richer traceback would show variables, and so tokens
    ]
    on_terminal = sys.stderr.isatty()
    render = structlog.dev.ConsoleRenderer(repr_native_str=True) if on_terminal else structlog.processors.JSONRenderer()
    wording = structlog.wrap_logger(structlog.ReturnLogger(), [*stamps, render], structlog.BoundLogger)

    def loss_report(lines: int) -> str:
        return f"{wording.warning('log lines were dropped', lines=lines, cause='Standard error did not take them.')}\n"

    # The stream itself is replaced, so that warnings, tracebacks and the progress bar cannot stall a thread either.
    sys.stderr = cast(TextIO, QueuedStream(sys.stderr, loss_report))
    structlog.configure(
        processors=[*stamps, render],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )
    libraries = logging.StreamHandler()
    libraries.setFormatter(structlog.stdlib.ProcessorFormatter(render, foreign_pre_chain=stamps))
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[libraries], force=True)
