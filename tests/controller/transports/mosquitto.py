"""A real broker on a free port of loopback, and a client of it that stands for the rest of the nursery."""

import getpass
import json
import shutil
import socket
import subprocess
from contextlib import ExitStack

from paho.mqtt.client import CallbackAPIVersion, Client

from tests.waiting import wait_for

MOSQUITTO = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin:/usr/local/sbin")


def free_ports(count):
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


class Mosquitto(ExitStack):
    """`port` is the rig's, under the settings in `lines`. Peers come in by another that is open to all."""

    def __init__(self, folder, lines):
        super().__init__()
        folder.mkdir()
        self.folder, self.host = folder, "127.0.0.1"
        self.port, self.open_port = free_ports(2)
        settings = [
            f"user {getpass.getuser()}",
            "per_listener_settings true",
            "persistence true",
            f"persistence_location {folder}/",
            "set_tcp_nodelay true",
            f"listener {self.port} 127.0.0.1",
            *(lines or ["allow_anonymous true"]),
            f"listener {self.open_port} 127.0.0.1",
            "allow_anonymous true",
        ]
        (folder / "mosquitto.conf").write_text("\n".join(settings) + "\n")
        self.callback(self.stop)
        self.start()

    def start(self):
        log = self.folder / "log"
        with log.open("w") as file:
            self._process = subprocess.Popen([MOSQUITTO, "-c", self.folder / "mosquitto.conf"], stderr=file)
        wait_for(lambda: " running" in log.read_text() or self._process.poll() is not None)
        assert self._process.poll() is None, log.read_text()

    def stop(self, *, forget=False):
        self._process.terminate()
        self._process.wait()
        if forget:
            (self.folder / "mosquitto.db").unlink()

    def peer(self, root, name=""):
        """With a name, the broker keeps its messages while it is away."""
        return self.enter_context(Peer(self.open_port, root, name))


class Peer:
    """Speaks MQTT 3.1.1, as many cameras do."""

    def __init__(self, port, root, name):
        self.root, self._messages, subscribed = root, [], []
        client = self._client = Client(CallbackAPIVersion.VERSION2, name, clean_session=not name)
        topics = [(f"{root}/{topic}", 1) for topic in ("status", "verdicts/#", "finished/#", "replies/#")]
        client.on_connect = lambda *_: client.subscribe(topics)
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.on_message = lambda _client, _data, message: self._messages.append(message)
        client.reconnect_delay_set(0.05, 0.05)
        client.connect("127.0.0.1", port)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.loop_start()
        wait_for(lambda: subscribed, "a subscription")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

    def send(self, topic, payload=b"", qos=1, retain=False):
        wait_for(self._client.is_connected)
        payload = json.dumps(payload) if isinstance(payload, dict) else payload
        self._client.publish(f"{self.root}/{topic}", payload, qos, retain).wait_for_publish(60)

    def heard(self, topic):
        """The bodies so far, on this topic and those under it."""
        under = f"{self.root}/{topic}/"
        return [json.loads(each.payload) for each in self._messages[:] if f"{each.topic}/".startswith(under)]

    def hear(self, topic, count=1):
        wait_for(lambda: len(self.heard(topic)) >= count, lambda: f"{count} on {topic}: {self.heard(topic)}")
        return self.heard(topic)

    def ask(self, topic, answers, payload, **options):
        before = len(self.heard(answers))
        self.send(topic, payload, **options)
        return self.hear(answers, before + 1)[before]

    def submit(self, address, data, **options):
        return self.ask(f"maps/{address}", f"verdicts/{address}", data, **options)

    def command(self, name, payload=b"", **options):
        return self.ask(f"commands/{name}", f"replies/{name}", payload, **options)

    def status(self, holds=lambda status: True, **fields):
        """The latest, once it has these fields."""

        def latest():
            return next(reversed(self.heard("status")), {})

        return wait_for(lambda: fields.items() <= (now := latest()).items() and now and holds(now) and now, latest)
