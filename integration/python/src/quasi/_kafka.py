"""The address of a topic. The modules that import confluent-kafka are imported only once there is such an address."""

import logging
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

Place: TypeAlias = str | os.PathLike[str]
Config: TypeAlias = Mapping[str, Any]

_ADDRESS = re.compile(r"kafka://(?P<brokers>[^/@\s]+)/(?P<name>[A-Za-z0-9._-]+)")


@dataclass(frozen=True)
class Topic:
    name: str
    brokers: str
    config: Config

    @staticmethod
    def at(place: Place, config: Config | None) -> "Topic | None":
        """Return the topic that place names, or None if it is a path."""
        if not isinstance(place, str) or "://" not in place:
            return None
        address = _ADDRESS.fullmatch(place)
        if not address:
            # The address is not repeated, because it may hold a password.
            raise ValueError("a topic is written kafka://host:port[,host:port]/topic; TLS and logins go in config")
        return Topic(address["name"], address["brokers"], dict(config or {}))

    def settings(self, defaults: Config) -> dict[str, Any]:
        """Return the settings of a client, in which the user's config has the last word."""
        return {"bootstrap.servers": self.brokers, "logger": logging.getLogger("quasi"), **defaults, **self.config}
