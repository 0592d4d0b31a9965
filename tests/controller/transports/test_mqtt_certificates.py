"""TLS with certificates that are made by the very commands in mosquitto-tls(7)."""

import shutil
import ssl
import subprocess

import pytest

from controller.errors import BadInput
from tests.nursery import csv_of, tray_of
from tests.waiting import wait_for

SIGN = "x509 -req -CA ca.crt -CAkey ca.key -CAcreateserial -passin pass:phrase"
# What the manual's commands ask at the terminal is given by -subj, -passin and -passout.
COMMANDS = [
    "req -new -x509 -days 2 -extensions v3_ca -keyout ca.key -out ca.crt -subj /CN=nursery -passout pass:phrase",
    "genrsa -out server.key 2048",
    "req -out server.csr -key server.key -new -subj /CN=localhost",
    f"{SIGN} -in server.csr -out server.crt -days 2",
    "genrsa -des3 -out client.key -passout pass:phrase 2048",
    "req -out client.csr -key client.key -new -subj /CN=rig -passin pass:phrase",
    f"{SIGN} -in client.csr -out client.crt -days 2",
    # The rest is not from the manual.
    "pkey -in client.key -out plain.key -passin pass:phrase",
    f"{SIGN} -in server.csr -out expired.crt -days 0",
    "req -out elsewhere.csr -key server.key -new -subj /CN=elsewhere",
    f"{SIGN} -in elsewhere.csr -out elsewhere.crt -days 2",
    "req -new -x509 -days 2 -extensions v3_ca -key plain.key -out impostor.crt -subj /CN=nursery",
]
TRUST = 'tls = true\nca_file = "ca.crt"\n'
OURS = 'cert_file = "client.crt"\nkey_file = "plain.key"'


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    for command in COMMANDS:
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(autouse=True)
def as_strict_as_python_3_13(monkeypatch):
    def strict(create=ssl.create_default_context, **options):
        context = create(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", strict)


@pytest.fixture
def connect(made, tmp_path, make_broker, make_site):
    shutil.copytree(made, tmp_path, dirs_exist_ok=True)

    def connect(keys, certificate="server.crt", host="localhost"):
        files = {"cafile": "ca.crt", "certfile": certificate, "keyfile": "server.key"}
        lines = [f"{key} {tmp_path / name}" for key, name in files.items()]
        broker = make_broker("allow_anonymous true", "require_certificate true", *lines)
        broker.host = host
        return make_site(broker, keys)

    return connect


def test_a_map_comes_through_a_broker_that_was_set_up_by_mosquittos_manual(connect):
    assert connect(TRUST + OURS).online().peer.submit("target/t", csv_of(tray_of(1)))["verdict"] == "queued"


@pytest.mark.parametrize(
    ("keys", "broker", "remedy"),
    [
        (TRUST.replace("ca.crt", "impostor.crt") + OURS, {}, "Set mqtt.ca_file"),
        (TRUST + OURS, {"certificate": "elsewhere.crt"}, "Set mqtt.host"),
        (TRUST + OURS, {"host": "127.0.0.1"}, "IP:ADDRESS"),
        (TRUST + OURS, {"certificate": "expired.crt"}, "Check this computer's clock"),
        (TRUST, {}, "Set mqtt.cert_file"),
    ],
    ids=["another CA of the same name", "another host", "an address", "expired", "none of our own"],
)
def test_what_is_still_refused_gets_a_remedy(connect, caplog, keys, broker, remedy):
    connect(keys, **broker)
    wait_for(lambda: remedy in caplog.text, lambda: caplog.text)
    assert "connected to the broker" not in caplog.text


def test_the_manuals_locked_key_is_refused_with_the_command_that_unlocks_it(connect):
    with pytest.raises(BadInput, match=r"pass phrase.*openssl pkey -in \S+client.key -out plain.key"):
        connect(TRUST + OURS.replace("plain", "client"))


def test_tls_to_a_plain_port_gets_a_remedy(broker, make_site, caplog):
    make_site(broker, "tls = true")
    wait_for(lambda: "mqtt.port" in caplog.text, lambda: caplog.text)
