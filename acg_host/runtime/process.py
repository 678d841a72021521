"""Plugin processes and their sockets, none of which outlives the host."""

import contextlib
import hashlib
import itertools
import json
import os
import shutil
import signal
import subprocess
import tempfile
import threading
from collections import deque
from pathlib import Path

from acg_host.contract import wire
from acg_host.model.errors import PluginError
from acg_host.runtime.entry import Entry

_INHERITED = ("PATH", "HOME", "LANG", "LC_ALL", "TMPDIR")
_FLOOD = 16 << 20  # bytes of output, from one process
_LONGEST_FOLDER = 60  # bytes; a socket's whole path must fit in about 100

# Outlives a killed host. Each line of input lists the process groups that are alive.
_CLEANUP_SCRIPT = """
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
rm -rf -- "$1"
"""


class ProcessCleanup:
    """A private folder for sockets, and a watchdog that clears up if the host cannot."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._watchdog: subprocess.Popen[bytes] | None = None
        self._groups: set[int] = set()
        self._numbers = itertools.count()
        self._folder = Path()

    def socket(self) -> Path:
        with self._lock:
            if self._watchdog is None:
                base = tempfile.gettempdir()
                usable = len(os.fsencode(base)) <= _LONGEST_FOLDER and not set(base) & set("%?#")
                self._folder = Path(tempfile.mkdtemp(prefix="acg-", dir=base if usable else "/tmp"))
                self._watchdog = subprocess.Popen(
                    ["/bin/sh", "-c", _CLEANUP_SCRIPT, "acg-watchdog", self._folder],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                )
            return self._folder / str(next(self._numbers))

    def track(self, group: int, alive: bool) -> None:
        with self._lock, contextlib.suppress(BrokenPipeError):
            (self._groups.add if alive else self._groups.discard)(group)
            if self._watchdog and self._watchdog.stdin:
                self._watchdog.stdin.write(" ".join(map(str, self._groups)).encode() + b"\n")

    def close(self) -> None:
        with self._lock:
            if self._watchdog and self._watchdog.stdin:
                shutil.rmtree(self._folder, ignore_errors=True)
                self._watchdog.stdin.close()
                with contextlib.suppress(subprocess.TimeoutExpired):  # a fork holds its pipe
                    self._watchdog.wait(1)
            self._watchdog = None


class Process:
    """A launched plugin, in its own session so that Ctrl-C reaches only the host."""

    def __init__(self, entry: Entry, cleanup: ProcessCleanup) -> None:
        _verify_files(entry)
        self.socket = cleanup.socket()
        environment = {name: os.environ[name] for name in _INHERITED if name in os.environ}
        environment |= {"OPENBLAS_NUM_THREADS": "1", "PYTHONUNBUFFERED": "1", **entry.env}
        environment[wire.ADDRESS_VARIABLE] = f"unix:{self.socket}"
        environment[wire.SETTINGS_VARIABLE] = json.dumps(entry.settings)
        try:
            self._popen = subprocess.Popen(
                entry.command,
                bufsize=0,
                cwd=entry.folder,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            raise PluginError(
                f'Plugin "{entry.name}" cannot be launched: {error}. Check its command.', entry.name
            ) from None
        self.pid = self._popen.pid
        self._cleanup = cleanup
        cleanup.track(self.pid, True)
        self._output: deque[bytes] = deque(maxlen=64)
        self._printed = 0
        self._stopping = threading.Lock()
        self._stopped = False
        self._reader = threading.Thread(target=self._drain, daemon=True)
        self._reader.start()

    def _drain(self) -> None:
        """A full pipe would block the plugin, so all is read and only the end is kept."""
        assert self._popen.stdout
        with self._popen.stdout as pipe:
            while chunk := pipe.read(1 << 16):
                self._output.append(chunk[-2000:])
                self._printed += len(chunk)

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    @property
    def flooding(self) -> bool:
        return self._printed > _FLOOD

    def post_mortem(self, wait: float = 0.2) -> str:
        """How it ended, if it does within `wait` seconds, and the end of what it printed."""
        self._reader.join(wait)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._popen.wait(0 if self._reader.is_alive() else wait)
        code, words = self._popen.returncode, ""
        if code is not None:
            words = f" It was ended by signal {-code}." if code < 0 else f" It exited with {code}."
        if self._printed > 1 << 20:
            words += f" It flooded its output with {self._printed >> 20} MiB."
        lines = b"".join(self._output.copy())[-2000:].decode(errors="replace").strip().splitlines()
        return words + "\n  ".join([" Its last output:", *lines[-12:]]) if lines else words

    def stop(self, grace: float = 0.5) -> bool:
        """Ends the process and its children. True if it left by itself within `grace`."""
        with self._stopping:
            if not self._stopped:
                assert self._popen.stdin
                self._popen.stdin.close()
                self._reader.join(grace)  # ends with the process, and unlike wait() does not poll
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(self.pid, signal.SIGKILL)
                self._cleanup.track(self.pid, False)
                self._popen.wait()
                self.socket.unlink(missing_ok=True)
                self._stopped = True
            return self._popen.returncode != -signal.SIGKILL


def _verify_files(entry: Entry) -> None:
    for path, expected in entry.sha256.items():
        try:
            with path.open("rb") as file:
                actual = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            actual = f"unknown ({error.strerror})"
        if actual != expected.lower():
            raise PluginError(
                f'Plugin "{entry.name}" was not launched: the SHA-256 of {path} is {actual}, not '
                f"{expected}. Restore the file, or update the entry if you trust the change.",
                entry.name,
            )
