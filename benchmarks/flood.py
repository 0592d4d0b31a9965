"""Senders who submit 512-cell maps as fast as the service answers them.

They have a process of their own. In the benchmark's, its stopwatch would wait for them, and for their garbage to be
collected, and that time would be put down to the service.
"""

import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

import httpx

from tests.nursery import csv_of, tray_of
from tests.process import ROOT

MOST_MAPS = 50_000


@contextmanager
def flood(url: str, senders: int) -> Iterator[list[int]]:
    """The list has each map's status code once the flood is over."""
    codes: list[int] = []
    command = [sys.executable, "-m", "benchmarks.flood", url, str(senders)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        assert process.stdout.readline() == "ready\n"
        yield codes
        codes += map(int, process.communicate()[0].split())


def _send_until_input_ends(url: str, senders: int) -> None:
    codes, over, ids, body = [], threading.Event(), count(), csv_of(tray_of(0, 2, "512", (32, 16)))

    def send(http: httpx.Client) -> None:
        with http:
            while not over.is_set() and (number := next(ids)) < MOST_MAPS:
                codes.append(http.post(f"/api/v1/trays?role=target&id=flood-{number}", content=body).status_code)

    clients = [httpx.Client(base_url=url, trust_env=False, timeout=30) for _ in range(senders)]
    threads = [threading.Thread(target=send, args=(client,)) for client in clients]
    for thread in threads:
        thread.start()
    print("ready", flush=True)
    sys.stdin.read()
    over.set()
    for thread in threads:
        thread.join()
    print(*codes)


if __name__ == "__main__":
    _send_until_input_ends(sys.argv[1], int(sys.argv[2]))
