"""The file given to --plugins. It is the only input that can name a program to launch."""

import json
import re
import shlex
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from acg_host.formats.text.documents import load_document
from acg_host.formats.text.entries import as_written, line_of
from acg_host.model.errors import InputError, suggest
from acg_host.model.numbers import checked
from acg_host.runtime.entry import Entry, Tls

_FLAG, _TEXT, _MAPPING = (bool, "true or false"), (str, "text"), (dict, "a mapping")
_NUMBER = (int | float, "a number")
_Keys = Mapping[str, tuple[Any, str]]

_FILE: _Keys = {"plugins": (list, "a list of entries"), "installed": _FLAG}
_LAUNCHED: _Keys = {
    "command": (str | list, "a command line or a list of words"),
    "settings": _MAPPING,
    "env": _MAPPING,
    "sha256": _MAPPING,
}
_DIALLED: _Keys = {"address": _TEXT, "tls": _MAPPING, "insecure": _FLAG}
_ENTRY: _Keys = {
    "name": _TEXT,
    "enabled": _FLAG,
    "preference": _NUMBER,
    "certificates": _FLAG,
    "names": _FLAG,
    "patience": _NUMBER,
    **_LAUNCHED,
    **_DIALLED,
}
_TLS: _Keys = dict.fromkeys(("ca", "certificate", "key", "server_name"), _TEXT)


def read_plugins_file(path: Path, installed: Mapping[str, Entry]) -> list[Entry]:
    """The file's entries, then the installed plugins that it does not mention or turn off."""
    document = load_document(path)
    if isinstance(document, list):
        document = {"plugins": document}
    _check(document, _FILE, path)
    entries: dict[str, Entry | None] = {}
    for fields in document.get("plugins", ()):
        _check(fields, _ENTRY, path)
        try:
            entry = _entry(fields, path, installed)
            if entry.name in entries:
                raise InputError(f'"{entry.name}" is listed twice. Give each entry its own name.')
        except InputError as error:
            named = str(error).startswith(str(path))
            raise (
                error if named else InputError(f"{path} line {line_of(fields)}: {error}")
            ) from None
        entries[entry.name] = entry if fields.get("enabled", True) else None
    others = installed if document.get("installed", True) else {}
    return [*filter(None, entries.values()), *(e for n, e in others.items() if n not in entries)]


def _check(fields: Any, keys: _Keys, path: Path) -> None:
    if not isinstance(fields, dict):
        raise InputError(f"{path}: expected a mapping with keys such as {', '.join([*keys][:2])}.")
    for key, value in fields.items():
        where = f"{path} line {line_of(fields, key)}"
        if key not in keys:
            raise InputError(f'{where}: unknown key "{key}". {suggest(key, keys)}')
        kind, words = keys[key]
        if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
            raise InputError(f"{where}: give {key} as {words}.")


def _entry(fields: dict[str, Any], path: Path, installed: Mapping[str, Entry]) -> Entry:
    folder = path.absolute().parent
    if not (name := fields.get("name")):
        raise InputError("this entry has no name. Give it one.")
    misplaced = fields.keys() & (_LAUNCHED if "address" in fields else _DIALLED)
    if misplaced:
        kind = "launched by a command" if "address" in fields else "dialled at an address"
        raise InputError(f"{min(misplaced)} applies only to a plugin {kind}. Remove it.")
    if "address" in fields:
        entry = Entry(name, address=fields["address"], tls=_tls(fields.get("tls"), path))
    elif "command" in fields:
        entry = Entry(name, command_words(as_written(fields, "command")), folder=folder)
    elif name in installed:
        entry = installed[name]
    else:
        raise InputError(
            f'"{name}" has no command or address, and is not installed. {suggest(name, installed)}'
        )
    digests = {folder / file: str(digest) for file, digest in _texts(fields, "sha256").items()}
    if not all(re.fullmatch("[0-9a-fA-F]{64}", digest) for digest in digests.values()):
        raise InputError("give sha256 as file names, each with its 64 hexadecimal digits.")
    try:
        settings = json.loads(json.dumps(fields.get("settings", {}), allow_nan=False))
    except (TypeError, ValueError):
        raise InputError("give settings as plain numbers, text, lists and mappings.") from None
    if not checked(fields.get("patience", entry.patience), "patience", 1e6):
        raise InputError("patience is 0. Give a number of seconds above 0.")
    checked(abs(fields.get("preference", 0)), "preference")
    plain = ("preference", "certificates", "names", "patience", "insecure")
    return replace(
        entry,
        settings=settings,
        env=_texts(fields, "env"),
        sha256=digests,
        **{key: fields[key] for key in plain if key in fields},
    )


def _texts(fields: dict[str, Any], key: str) -> dict[str, str]:
    mapping = fields.get(key, {})
    return {name: str(as_written(mapping, name)) for name in mapping}


def _tls(fields: dict[str, Any] | None, path: Path) -> Tls | None:
    if fields is None:
        return None
    _check(fields, _TLS, path)
    if missing := [key for key in ("ca", "certificate", "key") if key not in fields]:
        raise InputError(f"tls lacks {' and '.join(missing)}. `acg certs` makes these files.")
    ca, certificate, key = (
        path.absolute().parent / fields[k] for k in ("ca", "certificate", "key")
    )
    return Tls(ca, certificate, key, fields.get("server_name"))


def command_words(command: str | list[Any]) -> list[str]:
    """No shell is involved. The word `python` is the host's own interpreter, which has the SDK."""
    try:
        words = shlex.split(command) if isinstance(command, str) else list(map(str, command))
    except ValueError as error:
        raise InputError(f"the command cannot be split into words: {error}.") from None
    if not words:
        raise InputError("the command is empty. Name a program.")
    return [sys.executable, *words[1:]] if words[0] == "python" else words
