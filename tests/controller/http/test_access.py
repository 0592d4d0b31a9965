import pytest

from controller.errors import BadInput
from controller.http.server import listening
from tests.bench import rig_with
from tests.nursery import csv_of, tray_of

OPERATOR, VISION = "operator-0123456789", "vision-0123456789"
TOKENS = f'[access]\noperator_token = "{OPERATOR}"\nvision_token = "{VISION}"\nhosts = ["rig.example"]'


def test_another_address_needs_tokens():
    with pytest.raises(BadInput, match="operator_token"), listening("0.0.0.0:0", rig_with().access):
        pass


def test_another_sites_page_can_neither_command_nor_read(bench, http):
    for headers in [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "other.example"},
        {"Host": "other.example:8750", "Origin": "http://other.example:8750"},
        {"Host": "localhost.other.example"},
        {"Host": "["},
        {"Sec-Fetch-Site": "cross-site"},
    ]:
        assert http.post("/api/v1/commands/reset", headers=headers).status_code == 403, headers
        assert http.get("/api/v1/status", headers=headers).status_code == 403, headers
    assert bench.now.state == "stopped"


def test_a_proxy_cannot_open_a_rig_that_has_no_tokens(http):
    answer = http.get("/api/v1/status", headers={"X-Forwarded-For": "127.0.0.2"})
    assert (answer.status_code, "operator_token" in answer.json()["detail"]) == (403, True)


def test_the_rigs_own_page_is_let_in(http):
    for host in (http.base_url.netloc.decode(), "localhost:8750", "[::1]:8750"):
        assert http.get("/api/v1/status", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


def test_each_token_may_do_its_own_job_and_no_more(make_bench, connect):
    http = connect(make_bench(rig_with(TOKENS)))

    def answers(token):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return [
            http.get("/health", headers=headers).status_code,
            http.get("/metrics", headers=headers).status_code,
            http.post(f"/api/v1/trays?role=target&id={token}", content=csv_of(tray_of(1)), headers=headers).status_code,
            http.put(f"/api/v1/trays/{token}/cells/A1", json={"grade": "weak"}, headers=headers).status_code,
            http.post("/api/v1/commands/abort", headers=headers).status_code,
        ]

    assert answers(None) == answers("wrong") == [200, 401, 401, 401, 401]
    assert answers(VISION) == [200, 200, 201, 403, 403]
    assert answers(OPERATOR) == [200, 200, 201, 200, 200]


def test_a_reverse_proxy_is_let_in_under_a_listed_name(make_bench, connect):
    http = connect(make_bench(rig_with(TOKENS)))
    headers = {"Host": "rig.example", "Origin": "https://rig.example", "Authorization": f"Bearer {OPERATOR}"}
    assert http.get("/api/v1/status", headers=headers).status_code == 200


def test_an_integrator_token_keeps_the_others_out_of_setup(make_bench, connect):
    integrator = "the-integrator-only"
    http = connect(make_bench(rig_with(f'{TOKENS}\nintegrator_token = "{integrator}"')))

    def answers(token):
        headers = {"Authorization": f"Bearer {token}"}
        asked = [("GET", "setup"), ("DELETE", "setup/draft"), ("POST", "commands/abort")]
        codes = [http.request(method, f"/api/v1/{path}", headers=headers).status_code for method, path in asked]
        return [http.get("/api/v1/access", headers=headers).json()["role"], *codes[:2], codes[2]]

    assert answers(integrator) == ["integrator", 200, 200, 200]
    assert answers(OPERATOR) == ["operator", 403, 403, 200]
    assert answers(VISION) == ["vision", 403, 403, 403]
