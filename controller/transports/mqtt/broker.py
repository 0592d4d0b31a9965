"""Where the broker is, and who we are to it."""

import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from controller.rig.transports import Mqtt
from controller.transports.mqtt.tls import tls_context

DRY_RUN = "dry-run"
FOR_EVER = 0xFFFF_FFFF
DAY_S = 86_400


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    root: str  # our topics lie under it
    client_id: str
    session_s: int  # how long it keeps maps for us while we are away
    settings: Mqtt
    tls: ssl.SSLContext | None

    @classmethod
    def of(cls, settings: Mqtt, home: Path, *, dry_run: bool) -> Self:
        assert settings.host is not None
        assert settings.topic is not None
        root, client_id = settings.topic, settings.client_id or settings.topic.replace("/", ".")
        if dry_run:  # in front, where no wildcard that is meant for the real rigs matches it
            root, client_id = f"{DRY_RUN}/{root}", f"{DRY_RUN}.{client_id}"
        port = settings.port or (8883 if settings.tls else 1883)
        tls = tls_context(settings, home) if settings.tls else None
        return cls(settings.host, port, root, client_id, DAY_S if dry_run else FOR_EVER, settings, tls)

    @property
    def address(self) -> str:
        return f"{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"
