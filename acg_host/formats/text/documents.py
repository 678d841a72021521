"""YAML and JSON as plain data whose mappings remember where they were written."""

import json
import re
from pathlib import Path
from typing import Any

from acg_host.formats.text.decoding import MAX_DEPTH, check_size, read_text, too_deep
from acg_host.formats.text.entries import Entries
from acg_host.model.errors import InputError

MAX_DOCUMENT_BYTES = 10_000_000


def load_document(path: str | Path) -> Any:
    """The data of a YAML or JSON file. Keys are strings, and no tag is ever acted on."""
    return parse_document(read_text(path, MAX_DOCUMENT_BYTES), str(path))


def parse_document(text: str, name: str) -> Any:
    check_size(len(text), name, MAX_DOCUMENT_BYTES)
    if is_json(text):
        return located_json(text, name)
    from acg_host.formats.text.yaml_data import parse_yaml  # importing PyYAML takes a while

    return parse_yaml(text, name)


def is_json(text: str) -> bool:
    """A // comment counts, so that the error about it speaks of JSON."""
    return bool(re.match(r'[\s\[]*\{\s*["/]|\s*//', text))


def plain_json(text: str, name: str, **options: Any) -> Any:
    """JSON at full speed, without lines."""
    try:
        return json.loads(text, **options)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} line {error.lineno}: this is not valid JSON ({error.msg}, column "
            f"{error.colno}). Correct it, or copy the file again if it was cut off."
        ) from None
    except RecursionError:
        raise too_deep(name) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name}: a number has thousands of digits. Shorten it.") from None


def located_json(text: str, name: str) -> Any:
    plain_json(text, name)  # the scan for lines relies on valid syntax
    # The decoder does not say where an object is, but finishes them in the order that they close.
    closed: list[list[int]] = []
    opened: list[list[int]] = []
    line = 1
    for token in re.finditer(r'"[^"\\]*(?:\\.[^"\\]*)*"|[\n:{}\[\]]', text):
        match token[0]:
            case "\n":
                line += 1
            case ":":
                opened[-1].append(line)
            case "{" | "[":
                opened.append([line])
                if len(opened) > MAX_DEPTH:
                    raise too_deep(f"{name} line {line}")
            case "}":
                closed.append(opened.pop())
            case "]":
                opened.pop()
    places = iter(closed)

    def located(pairs: list[tuple[str, Any]]) -> Entries:
        start, *lines = next(places)
        entries = Entries(start)
        for (key, value), line in zip(pairs, lines, strict=True):
            entries.add(key, value, line, name)
        return entries

    return plain_json(text, name, object_pairs_hook=located)
