"""A rig on the bench, joined to a broker, with a peer to talk to it."""

from contextlib import ExitStack

from controller.transports import open_transports
from tests.bench import rig_with

ROOT = "nursery/rig-1"


def mqtt_section(broker, keys=""):
    return f'[mqtt]\nhost = "{broker.host}"\nport = {broker.port}\ntopic = "{ROOT}"\n{keys}'


def queued(service):
    return [tray.id for tray in service.ledger.stock.queue]


class Site(ExitStack):
    def __init__(self, make_bench, folder, broker, keys, options):
        super().__init__()
        self.broker, self.peer, self._rig_file = broker, None, folder / "rig.toml"
        self.bench = make_bench(rig_with(mqtt_section(broker, keys)), **options)
        self.join()

    @property
    def queue(self):
        return queued(self.bench.service)

    def join(self):
        self.enter_context(open_transports(self.bench.service, self._rig_file))
        return self

    def online(self):
        self.peer = self.peer or self.broker.peer(ROOT, "office")
        self.peer.status(online=True, taking_maps=True)
        return self

    def leave(self):
        self.close()
        self.peer.status(online=False)

    def restart(self):
        self.leave()
        self.bench.restart()
        self.join().online()
