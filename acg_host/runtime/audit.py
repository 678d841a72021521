"""A record of every message that the host sends, and to whom."""

import json
import os
import threading
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

from google.protobuf.message import Message

from acg_host.model.errors import InputError
from acg_host.runtime.entry import Entry


class AuditLog:
    """A MessageObserver that appends JSON lines. A message that cannot be recorded is not sent."""

    def __init__(self, path: str | Path, entries: Iterable[Entry]) -> None:
        self._path = Path(path).absolute()
        self._addresses = {entry.name: entry.address for entry in entries}
        self._lock = threading.Lock()
        self._append("")

    def __call__(self, plugin: str, method: str, message: Message) -> None:
        from google.protobuf.json_format import MessageToDict  # kept out of a cold start

        record = {
            "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
            "plugin": plugin,
            "address": self._addresses[plugin],
            "method": method,
            "message": MessageToDict(message, preserving_proto_field_name=True),
        }
        self._append(json.dumps(record) + "\n")

    def _append(self, line: str) -> None:
        """Opens the file each time, so that it can be rotated while the host runs."""
        flags = os.O_WRONLY | os.O_APPEND | os.O_CREAT
        try:
            with self._lock, os.fdopen(os.open(self._path, flags, 0o600), "wb") as file:
                file.write(line.encode())
        except OSError as error:
            raise InputError(
                f"The audit log {self._path} cannot be written: {error.strerror}. "
                "Choose another file."
            ) from None
