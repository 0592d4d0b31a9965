"""What a map's topic says of it. All of it is in the topic, since MQTT 3.1.1 has nowhere else beside the payload."""

from dataclasses import dataclass
from typing import Self
from urllib.parse import unquote

from controller.trays import Role

VISIT = "visit="


@dataclass(frozen=True)
class Address:
    role: Role
    tray_id: str
    tray_type: str | None = None
    visit: str | None = None

    @classmethod
    def parse(cls, levels: str) -> Self | None:
        """From ROLE/ID[/TYPE][/visit=TEXT], or None. TEXT is percent-encoded, since a topic cannot hold + or #."""
        role, *rest = levels.split("/")
        visit = unquote(rest.pop().removeprefix(VISIT)) if len(rest) > 1 and rest[-1].startswith(VISIT) else None
        if role not in list(Role) or len(rest) not in (1, 2):
            return None
        return cls(Role(role), rest[0], rest[1] if rest[1:] else None, visit)
