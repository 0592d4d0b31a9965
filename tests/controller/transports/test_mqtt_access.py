import json
import subprocess

import pytest

from controller.errors import BadInput
from tests.nursery import tray_of
from tests.waiting import wait_for

PASSWORD = "horse-battery-苗"
TLS = 'tls = true\nca_file = "broker.pem"\ncert_file = "rig.pem"\nkey_file = "rig.key"\n'


def certify(folder, name, address="127.0.0.1"):
    """A self-signed certificate."""
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    request += f" -subj /CN={name} -addext subjectAltName=IP:{address} -keyout {name}.key -out {name}.pem"
    subprocess.run(request.split(), cwd=folder, check=True, capture_output=True)


@pytest.fixture
def guarded(make_broker, tmp_path):
    def start(address="127.0.0.1"):
        certify(tmp_path, "broker", address)
        certify(tmp_path, "rig")
        subprocess.run(["mosquitto_passwd", "-c", "-b", tmp_path / "passwords", "rig", PASSWORD], check=True)
        files = {"certfile": "broker.pem", "keyfile": "broker.key", "cafile": "rig.pem", "password_file": "passwords"}
        return make_broker("require_certificate true", *(f"{key} {tmp_path / name}" for key, name in files.items()))

    return start


def test_maps_come_over_tls_with_a_certificate_and_a_password_that_is_never_shown(guarded, make_site, caplog):
    site = make_site(guarded(), f'{TLS}username = "rig"\npassword = "{PASSWORD}"').online()
    of_many_records = json.dumps({"grades": tray_of(1).grades}, indent=1000)
    assert site.peer.submit("target/t", of_many_records)["verdict"] == "queued"
    assert "connected to the broker" in caplog.text
    assert "horse" not in caplog.text + repr(site.bench.rig) + str(site.peer.heard("status"))


@pytest.mark.parametrize(
    ("address", "keys", "cause"),
    [
        ("127.0.0.1", f'{TLS}username = "rig"\npassword = "horse"', "refused the connection: Not authorized"),
        ("127.0.0.1", "tls = true", "Set mqtt.ca_file"),
        ("127.0.0.2", TLS, "address mismatch"),
        ("127.0.0.1", "", "Check the port, TLS"),
    ],
    ids=["wrong password", "unknown authority", "another's certificate", "no TLS"],
)
def test_a_failure_to_connect_is_logged_with_its_cause(guarded, make_site, caplog, address, keys, cause):
    make_site(guarded(address), keys)
    wait_for(lambda: cause in caplog.text, lambda: caplog.text)
    assert "horse" not in caplog.text
    assert "connected to the broker" not in caplog.text


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('ca_file = "absent.pem"', r"mqtt.ca_file.*absent.pem: No such file"),
        ('cert_file = "passwords"', r"mqtt.cert_file.*not a PEM certificate"),
    ],
)
def test_an_unusable_certificate_is_refused_at_the_start(guarded, make_site, keys, cause):
    with pytest.raises(BadInput, match=cause):
        make_site(guarded(), f"tls = true\n{keys}")
