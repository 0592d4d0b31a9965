"""The sections that open other ways in than HTTP. A relative path in them is relative to the rig file."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, SecretStr, model_validator

from controller.rig.section import Count, KeyProblem, Positive, Section, Switch


def _shaped(pattern: str, otherwise: str) -> AfterValidator:
    def check(text: str) -> str:
        if not (text.isprintable() and re.fullmatch(pattern, text)):
            raise ValueError(otherwise)
        return text

    return AfterValidator(check)


Text = Annotated[str, _shaped(r".{1,1000}", "must be one line of text, and not empty")]
Pattern = Annotated[str, _shaped(r"[^/]+", 'must be a pattern for the name of a file, such as "*.csv"')]
Ending = Annotated[str, _shaped(r"\.\w{1,20}", 'must be an ending for the name of a file, such as ".done"')]
Host = Annotated[
    str,
    _shaped(
        r"([\w-]{1,63}\.)*[\w-]{1,63}\.?|[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:.]*",
        'must be a name or an address alone, such as "localhost". The port and the user have keys of their own',
    ),
]
Topic = Annotated[
    str,
    Field(max_length=200),
    _shaped(r"(?!\$)[^/+#]+(/[^/+#]+)*", 'must be a topic with no wildcard or empty level, such as "replanter/rig-1"'),
]


class Inbox(Section):
    folder: Text | None = None  # no folder is watched without it
    pattern: Pattern = "*"  # other files are left alone, such as the camera's pictures
    quiet_s: Positive = 2.0  # how long a file must stay unchanged before it is read
    patience_s: Positive = 15.0  # the same, for a file that does not read, or that could be the start of a longer map
    marker: Ending | None = None  # instead of both: take NAME once the sender has made NAME with this ending added
    names_repeat: Switch = False  # every file is a new tray, whose id is the file's name and the time it was written

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.model_fields_set and self.folder is None:
            raise KeyProblem("folder", "is missing")
        return self


class Mqtt(Section):
    host: Host | None = None  # MQTT is off without it
    port: Annotated[Count, Field(le=65535)] | None = None  # 1883, or 8883 with TLS
    topic: Topic | None = None  # this rig's topics lie under it. It has no default, which two rigs could share
    client_id: Text | None = None  # how the ids of its connections begin: the topic, with dots for slashes
    username: Text | None = None
    password: SecretStr | None = None
    tls: Switch = False
    ca_file: Text | None = None  # the CA that signed the broker's certificate, in place of the system's authorities
    cert_file: Text | None = None  # this rig's own certificate, for a broker that asks for one
    key_file: Text | None = None  # its key, unless that is in cert_file
    commands: Switch = False  # whoever may publish to commands/ can then move the rig

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.model_fields_set and self.host is None:
            raise KeyProblem("host", "is missing")
        if self.host and self.topic is None:
            raise KeyProblem("topic", 'is missing. Give each rig its own, such as "replanter/rig-1"')
        if self.password and self.username is None:
            raise KeyProblem("username", "is missing, and the password needs one")
        if self.key_file and self.cert_file is None:
            raise KeyProblem("cert_file", "is missing, and key_file needs one")
        if (self.ca_file or self.cert_file) and not self.tls:
            raise KeyProblem("tls", "must be true, or the certificates would not be used")
        return self
