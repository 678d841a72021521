"""Plugin processes and their sockets, none of which outlives the host.

Each plugin leads a process group, in which a watchdog waits for the host to die. While the watchdog
lives, the system cannot give the group's id to another process, even once the plugin has ended. So
the watchdog may always signal that id, and the host may while the watchdog lives.
"""

import contextlib
import hashlib
import os
import shutil
import signal
import subprocess
import threading
from collections import deque
from pathlib import Path

from acg_host.model.errors import PluginError
from acg_host.runtime import environment, forks
from acg_host.runtime.entry import Entry

_FLOOD = 16 << 20  # bytes of output, from one process

# Its arguments are its own group and the socket's folder. Its input closes when the host is gone.
_WATCHDOG = """
trap '' HUP INT QUIT TERM TSTP TTIN TTOU
read -r nothing
command -p rm -rf -- "$2"
kill -s KILL -- "-$1"
"""


class ProcessCleanup:
    """The processes that have not been stopped."""

    def __init__(self) -> None:
        self.running: set[Process] = set()
        forks.register(self)

    def close(self) -> None:
        for process in self.running.copy():
            process.stop(0)

    def after_fork(self) -> None:
        for process in self.running:
            process.close_pipes()  # or they would not see the parent die
        self.running = set()


class Process:
    """A launched plugin, in its own process group so that Ctrl-C reaches only the host."""

    def __init__(self, entry: Entry, cleanup: ProcessCleanup) -> None:
        _verify_files(entry)
        self._cleanup = cleanup
        self._output: deque[bytes] = deque(maxlen=64)
        self._printed = 0
        self._stopping = threading.Lock()
        self._reader = threading.Thread(target=self._drain, daemon=True)
        with forks.no_fork:
            try:
                self._launch(entry)
            except (OSError, ValueError) as error:
                advice = " Check its command." if hasattr(self, "socket") else ""
                raise PluginError(
                    f'Plugin "{entry.name}" cannot be launched: {error}.{advice}', entry.name
                ) from None
            self._reader.start()
            cleanup.running.add(self)

    def _launch(self, entry: Entry) -> None:
        with contextlib.ExitStack() as undo:
            self.socket = environment.make_private_folder() / "socket"
            undo.callback(shutil.rmtree, self.socket.parent, ignore_errors=True)
            self._popen = subprocess.Popen(
                entry.command,
                bufsize=0,
                cwd=entry.folder,
                env=environment.variables(entry, self.socket),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                process_group=0,
            )
            undo.enter_context(self._popen)
            undo.callback(self._popen.kill)
            self.pid = self._popen.pid
            self._watchdog: subprocess.Popen[bytes] | None = None
            with contextlib.suppress(PermissionError):  # the group has ended already
                self._watchdog = subprocess.Popen(
                    ["/bin/sh", "-c", _WATCHDOG, "acg-watchdog", str(self.pid), self.socket.parent],
                    bufsize=0,
                    cwd="/",
                    env={},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    process_group=self.pid,
                )
            undo.pop_all()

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
    def queued(self) -> float:
        """The seconds for which it has waited for a core."""
        return seconds_queued(self.pid) if self.alive else 0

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
            if self in self._cleanup.running:
                assert self._popen.stdin
                self._popen.stdin.close()
                self._reader.join(grace)  # ends with the process, and unlike wait() does not poll
                with contextlib.suppress(PermissionError):
                    self._popen.kill()  # does nothing once it is reaped
                if self._watchdog:
                    with self._watchdog, contextlib.suppress(ProcessLookupError, PermissionError):
                        if self._watchdog.poll() is None:
                            os.killpg(self.pid, signal.SIGKILL)
                self._popen.wait()
                shutil.rmtree(self.socket.parent, ignore_errors=True)
                self._cleanup.running.remove(self)
            return self._popen.returncode != -signal.SIGKILL

    def close_pipes(self) -> None:
        for popen in filter(None, (self._popen, self._watchdog)):
            for pipe in filter(None, (popen.stdin, popen.stdout)):
                pipe.close()


def seconds_queued(thread: int) -> float:
    """For how long a thread was ready to run but had no core. 0 where the system does not say."""
    try:
        return int(Path(f"/proc/{thread}/schedstat").read_text().split()[1]) / 1e9
    except (OSError, ValueError, IndexError):
        return 0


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
