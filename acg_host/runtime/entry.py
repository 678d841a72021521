"""How to reach one plugin, and how far to trust it."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from acg_host.model.problem import Declaration


@dataclass(frozen=True)
class Tls:
    """The files of one side of a mutual TLS connection."""

    ca: Path
    certificate: Path
    key: Path
    server_name: str | None = None  # if not the host part of the address


@dataclass(frozen=True)
class Entry:
    """docs/plugins.md explains these fields, as keys of the plugins file."""

    name: str
    command: Sequence[str] = ()
    address: str | None = None
    folder: Path | None = None  # where the command runs
    settings: Mapping[str, Any] = field(default_factory=dict)
    env: Mapping[str, str] = field(default_factory=dict)
    sha256: Mapping[Path, str] = field(default_factory=dict)
    tls: Tls | None = None
    insecure: bool = False
    preference: float = 0
    certificates: bool = True
    names: bool = False
    patience: float = 10  # seconds to start, and to answer past a budget
    declaration: Declaration | None = None  # known without a launch only for a bundled plugin


def module_command(module: str) -> list[str]:
    # -P keeps the working folder off the path, so that no file there can pose as a module.
    return [sys.executable, "-P", "-m", module]
