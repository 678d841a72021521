"""Finds the plugin that a name, a command or an address stands for."""

import os
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from acg_host.model.errors import InputError, suggest
from acg_host.runtime.discovery import discover
from acg_host.runtime.entry import Entry
from acg_host.runtime.plugins_file import command_words

_ADDRESS = re.compile(r"unix:\S+|(\[[0-9a-fA-F:.]+\]|[\w.-]+):\d+")


def entry_for(plugin: str | Path | Sequence[str | Path], plugins: str | Path | None) -> Entry:
    entries = {entry.name: entry for entry in discover(plugins)}
    if isinstance(plugin, str):
        if plugin in entries:
            return entries[plugin]
        if _ADDRESS.fullmatch(plugin):
            return Entry(plugin, address=plugin)
    if isinstance(plugin, str | Path) and os.path.isfile(plugin):  # noqa: PTH113 (it may be too long)
        words = [str(Path(plugin).absolute())]
    else:
        words = command_words([plugin] if isinstance(plugin, Path) else _listed(plugin))
    if words[0].endswith(".py") and Path(words[0]).is_file():
        words.insert(0, sys.executable)
    if not shutil.which(words[0]):
        raise InputError(
            f'"{words[0]}" is not the name of a plugin, a program that can be run, or an address. '
            f"{suggest(words[0], entries)}"
        )
    return Entry(" ".join(Path(word).name for word in words), words)


def _listed(command: str | Sequence[str | Path]) -> str | list[str | Path]:
    return command if isinstance(command, str) else list(command)
