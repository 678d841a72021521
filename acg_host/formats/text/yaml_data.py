"""Builds data from PyYAML's stream of events.

Its own loaders follow YAML 1.1, in which NO is false and 010 is 8, and put no limit on nesting or
on what aliases expand to.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from acg_host.formats.text.decoding import MAX_DEPTH, quoted, too_deep
from acg_host.formats.text.entries import Entries
from acg_host.model.errors import InputError

MAX_EXPANDED = 20_000_000  # characters that the aliases of one document may stand for

_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")}
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_WHOLE = re.compile(r"[+-]?(0|[1-9][0-9]{0,99}|0x[0-9a-fA-F]{1,99}|0o[0-7]{1,99}|0b[01]{1,99})")
_REAL = re.compile(r"[+-]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


class _Item(NamedTuple):
    value: Any
    written: Any
    size: int  # with aliases expanded, as is the height
    height: int = 0


def parse_yaml(text: str, name: str) -> Any:
    events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        return _Builder(events, name).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        tab = re.match(r" *\t", "".join(text.split("\n")[line - 1 : line]))
        advice = "Indent with spaces, not tabs" if tab else "Check indentation, quotes and brackets"
        problem = " ".join(filter(None, [error.problem, error.context]))
        raise InputError(
            f"{name} line {line}: this is not valid YAML ({problem}). {advice}."
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        odd = re.search(r"[\0-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]|\\U", text)
        line = text.count("\n", 0, odd.start() if odd else 0) + 1
        raise InputError(
            f"{name} line {line}: YAML does not allow a character here. Remove it."
        ) from None


class _Builder:
    def __init__(self, events: Iterator[Any], name: str) -> None:
        self._events, self._name = events, name
        self._anchors: dict[str, _Item] = {}
        self._expanded = 0

    def document(self) -> Any:
        value = None
        for event in self._events:
            if (
                isinstance(event, yaml.NodeEvent)
                and (item := self._item(event, 0)).value is not None
            ):
                if value is not None:
                    raise InputError(
                        f"{self._where(event)}: a second document starts. Give each its own file."
                    )
                value = item.value
        return value

    def _where(self, event: Any) -> str:
        return f"{self._name} line {event.start_mark.line + 1}"

    def _item(self, event: Any, depth: int) -> _Item:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        if event.tag is not None and event.tag not in _TAGS:
            raise InputError(
                f"{self._where(event)}: the tag {quoted(event.tag)} is not allowed. Remove it."
            )
        if isinstance(event, yaml.ScalarEvent):
            item = _scalar(event)
        elif depth >= MAX_DEPTH:
            raise too_deep(self._where(event))
        else:
            item = self._collection(event, depth)
        if event.anchor:
            self._anchors[event.anchor] = item
        return item

    def _alias(self, event: Any, depth: int) -> _Item:
        where = self._where(event)
        if (item := self._anchors.get(event.anchor)) is None:
            raise InputError(f"{where}: the alias *{event.anchor} is not defined above. Define it.")
        self._expanded += item.size
        if self._expanded > MAX_EXPANDED:
            raise InputError(
                f"{where}: aliases expand past the limit of {MAX_EXPANDED:,} characters. Use fewer."
            )
        if depth + item.height > MAX_DEPTH:
            raise too_deep(where)
        return item

    def _collection(self, start: Any, depth: int) -> _Item:
        items, lines = [], []
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            items.append(self._item(event, depth + 1))
            lines.append(event.start_mark.line + 1)
        size = 10 + sum(item.size for item in items)
        height = 1 + max((item.height for item in items), default=0)
        if isinstance(start, yaml.SequenceStartEvent):
            return _Item([i.value for i in items], [i.written for i in items], size, height)
        entries = Entries(start.start_mark.line + 1)
        for key, item, line in zip(items[::2], items[1::2], lines[::2], strict=True):
            if not isinstance(key.written, str):
                raise InputError(f"{self._name} line {line}: a key is not text. Write key: value.")
            entries.add(key.written, item.value, line, self._name)
            entries.written[key.written] = item.written
        self._merge(entries)
        return _Item(entries, entries, size, height)

    def _merge(self, entries: Entries) -> None:
        """YAML's << key brings in the entries of other mappings as defaults."""
        merged = entries.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, Entries):
                line = entries.lines["<<"]
                raise InputError(f"{self._name} line {line}: << merges mappings only. Give one.")
            for key in [key for key in other if key not in entries]:
                entries.add(key, other[key], other.lines[key], self._name)
                entries.written[key] = other.written[key]


def _scalar(event: Any) -> _Item:
    value = text = event.value
    if not event.style and event.tag != "tag:yaml.org,2002:str":
        if text.lower() in _WORDS:
            value = _WORDS[text.lower()]
        elif _WHOLE.fullmatch(text):
            value = int(text, 0)
        elif _REAL.fullmatch(text):
            value = float(text)
    return _Item(value, text, 10 + len(text))
