import asyncio
import json
import threading
from contextlib import aclosing

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from controller.http.live_routes import Feed
from controller.panel.live_view import LiveView
from controller.trays import Role
from tests.bench import rig_with
from tests.controller.panel.browser import Site
from tests.nursery import tray_of

TOKEN = "0123456789abcdef"


def get(site, path):
    return httpx.get(site.url + path, trust_env=False, timeout=30)


def listen(site, **options):
    return connect(f"ws{site.url.removeprefix('http')}/api/v1/live", proxy=None, **options)


def test_the_files_need_no_token_and_may_be_neither_framed_nor_mixed_with_another_sites(make_bench):
    with Site(make_bench(rig_with(f'[access]\noperator_token = "{TOKEN}"'))) as site:
        for path in ("/", "/panel/js/main.js"):
            policy = get(site, path).raise_for_status().headers["content-security-policy"]
            assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
        for path in ("/panel/%2e%2e/files.py", "/panel/js", "/panel/%00"):
            assert get(site, path).status_code == 404


def test_the_feed_needs_the_token_and_refuses_another_sites_page(make_bench):
    offered = ["replanter", f"token.{TOKEN.encode().hex()}"]
    with Site(make_bench(rig_with(f'[access]\noperator_token = "{TOKEN}"'))) as site:
        with listen(site, subprotocols=offered) as feed:
            assert (feed.subprotocol, json.loads(feed.recv())["state"]) == ("replanter", "stopped")
        for options in ({}, {"subprotocols": offered, "origin": "http://other.example"}):
            with pytest.raises(InvalidStatus, match="403"):
                listen(site, **options)


def test_the_feed_sends_all_then_only_changes_and_a_heartbeat(bench):
    with Site(bench.ready()) as site, listen(site) as feed:
        messages = map(json.loads, feed)
        assert next(messages).keys() == get(site, "/api/v1/live").json().keys()
        assert {} in messages
        bench.submit("later", Role.TARGET, tray_of(2), on_bed=False)
        assert next(filter(None, messages)).keys() == {"queue", "queued"}


def test_a_finished_tray_is_still_drawn_with_how_it_was_graded(bench):
    bench.ready(holes=4).do("start", until="idle")
    with Site(bench) as site:
        live_view = get(site, "/api/v1/live").json()
    drawn = live_view["drawn_target"]
    assert (live_view["target"], drawn["state"], drawn["grades"]) == (None, "done", ["ggggg"] * 10)
    assert "".join(drawn["as_graded"]).count("g") == 46
    assert drawn["placement"] == {"a1_mm": [-302, -57], "next_column_mm": [56, 0], "next_row_mm": [0, -54]}


def test_the_tray_that_is_asked_for_is_offered_beside_the_one_that_it_replaces(make_bench):
    bench = make_bench(rig_with("[ids]\nreusable = true"))
    bench.ready(holes=4).do("start", until="idle")
    bench.submit("t", Role.TARGET, tray_of(2), on_bed=False)
    idle = LiveView.at(bench.service)
    assert [(tray.visit, tray.latest) for tray in (idle.drawn_target, idle.asked_target)] == [(1, False), (2, True)]
    assert idle.asked_supply is None
    bench.do("stop")
    assert LiveView.at(bench.service).asked_target is None


def test_a_tray_whose_type_has_left_the_rig_file_is_not_placed(bench):
    bench.service.ledger.submit("t", Role.TARGET, tray_of(1, tray_type="gone"))
    with Site(bench) as site:
        assert get(site, "/api/v1/live").json()["drawn_target"]["placement"] is None


def test_a_stalled_listener_delays_nobody_and_then_gets_only_the_latest():
    looks = []

    def look():
        looks.append(threading.current_thread())
        return {"count": len(looks), "same": None}

    async def scenario():
        feed = Feed(look)
        async with aclosing(feed.changes()) as stalled, aclosing(feed.changes()) as keen:
            assert await anext(stalled) == {"count": 1, "same": None}
            seen = [(await anext(keen))["count"] for _ in range(4)]
            assert (await anext(stalled))["count"] > seen[-1]
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})  # the looking ends with its listeners

    asyncio.run(scenario())
    assert threading.current_thread() not in looks
