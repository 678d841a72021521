"""The mappings of a YAML or JSON document, which remember where they were written."""

from collections.abc import Mapping
from typing import Any

from acg_host.formats.text.decoding import quoted
from acg_host.model.errors import InputError


class Entries(dict[str, Any]):
    """A mapping of a document."""

    def __init__(self, line: int) -> None:
        super().__init__()
        self.line = line
        self.lines: dict[str, int] = {}
        self.written: dict[str, Any] = {}  # the values with each scalar as its text

    def add(self, key: str, value: Any, line: int, name: str) -> None:
        if key in self.lines:
            raise InputError(
                f"{name} line {line}: {quoted(key)} is already given on line {self.lines[key]}. "
                "Keep one."
            )
        self[key], self.lines[key] = value, line


def line_of(mapping: object, key: str | None = None) -> int:
    """The line of one key of a loaded mapping, or else of its start. 1 for any other value."""
    if not isinstance(mapping, Entries):
        return 1
    return mapping.line if key is None else mapping.lines.get(key, mapping.line)


def as_written(mapping: Mapping[str, Any], key: str) -> Any:
    """A value that holds names, in which YAML's 1.10, 0x1F or true stay the text they were."""
    return mapping.written.get(key, mapping[key]) if isinstance(mapping, Entries) else mapping[key]
