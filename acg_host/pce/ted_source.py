"""Where the network comes from: a file that is followed, or a command that is run again."""

import contextlib
import hashlib
import os
import shutil
import signal
import subprocess
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from acg_host.formats.text.decoding import MAX_BYTES
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.runtime.environment import make_private_folder

Reader: TypeAlias = Callable[[str], Network]

_POLL_SECONDS = 0.05
_QUIET_SECONDS = 0.25  # for which a table must be left alone: any part of one is a table too
_COMMAND_SECONDS = 30.0
_NEVER = object()
_LAST_BYTES = b"\n\r}]>)\0"  # with which a file of some format is whole
_COMMAND, _LAST_WORDS = "the output of --ted-command", 300


class TedSource(ABC):
    """Used by one thread at a time."""

    interval: float  # seconds between polls

    def __init__(self) -> None:
        self.stopping = threading.Event()

    @abstractmethod
    def poll(self) -> Network | None:
        """The network at first, and then whenever it may be new. Raises InputError if it is bad."""


class FileSource(TedSource):
    interval = _POLL_SECONDS

    def __init__(self, name: str, read: Reader) -> None:
        super().__init__()
        self._name, self._read, self._path = name, read, Path(name)
        self._seen: object = _NEVER
        self._ends_its_rows = False

    def poll(self) -> Network | None:
        if (stamp := self._stamp()) == self._seen:
            return None
        try:
            network = self._read(self._name)
            if not network.remarks.from_igp:  # whose JSON cannot be cut off unnoticed
                if not self._settles(stamp):
                    return None
                self._check_last_row()
        except InputError:
            if self._seen != stamp and not self._settles(stamp):
                return None
            raise
        self._seen = stamp
        return network

    def _settles(self, stamp: object) -> bool:
        """Whether its writer seems to have finished."""
        if self._seen is not _NEVER and (
            self.stopping.wait(_QUIET_SECONDS) or self._stamp() != stamp
        ):
            return False
        self._seen = stamp
        return True

    def _stamp(self) -> object:
        try:
            status = self._path.stat()
        except (OSError, ValueError):
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _check_last_row(self) -> None:
        """A table that stops in the middle of its last number is still a table."""
        with contextlib.suppress(OSError), self._path.open("rb") as file:
            file.seek(-1, os.SEEK_END)
            last = file.read(1)
            if self._ends_its_rows and last not in _LAST_BYTES:
                raise InputError(
                    f"{self._name} no longer ends with a line end, so it seems to be cut off. "
                    "Write it whole."
                )
            self._ends_its_rows = last == b"\n"


class CommandSource(TedSource):
    def __init__(self, command: str, interval: float, read: Reader) -> None:
        super().__init__()
        self._command, self.interval, self._read = command, interval, read
        self._digest = b""

    def poll(self) -> Network | None:
        try:
            return self._poll()
        except OSError as error:
            raise InputError(f"--ted-command cannot be run: {error}.") from None

    def _poll(self) -> Network | None:
        with contextlib.ExitStack() as stack:
            stack.callback(shutil.rmtree, folder := make_private_folder(), ignore_errors=True)
            output, before, self._digest = Path(folder, "ted"), self._digest, b""
            self._run(output, Path(folder, "errors"))
            with output.open("rb") as file:
                self._digest = hashlib.file_digest(file, "sha256").digest()
            if self._digest == before:
                return None
            try:
                network = self._read(str(output))
            except InputError as error:
                raise InputError(str(error).replace(str(output), _COMMAND)) from None
            network.name = _COMMAND
            warnings = [each.replace(str(output), _COMMAND) for each in network.remarks.warnings]
            network.remarks = replace(network.remarks, warnings=warnings)
            return network

    def _run(self, output: Path, errors: Path) -> None:
        deadline, status = Deadline(_COMMAND_SECONDS, self.stopping), None
        with output.open("wb") as out, errors.open("wb") as err:
            process = subprocess.Popen(
                self._command,
                shell=True,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )
        while status is None and not deadline.expired:
            with contextlib.suppress(subprocess.TimeoutExpired):
                status = process.wait(_POLL_SECONDS)
            if output.stat().st_size + errors.stat().st_size > MAX_BYTES:
                break
        if status is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            raise InputError(
                f"--ted-command took over {_COMMAND_SECONDS:g} s or printed over "
                f"{MAX_BYTES // 10**6} MB, and was ended. Try it in a shell."
            )
        if status:
            with (errors if errors.stat().st_size else output).open(errors="replace") as file:
                said = " ".join(file.read(_LAST_WORDS).split())
            raise InputError(
                f'--ted-command failed with status {status}, saying "{said}". Try it in a shell.'
            )
