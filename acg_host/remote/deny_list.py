"""The clients that are shut out, from a file that may change while the gateway runs."""

import threading
from collections.abc import Callable, Collection
from pathlib import Path

from acg_host.formats.text.decoding import clean, read_lines
from acg_host.model.errors import InputError


class DenyList:
    """One name on each line. While the file cannot be read, those last read stay shut out."""

    def __init__(self, file: Path, clients: Collection[str], log: Callable[[str], None]) -> None:
        self._file, self._clients, self._log = file, clients, log
        self._lock = threading.Lock()
        self._names: frozenset[str] = frozenset()
        self._trouble = ""
        self._read()

    def __contains__(self, client: str) -> bool:
        with self._lock:
            try:
                self._read()
            except InputError as error:
                if self._trouble != (trouble := str(error)):
                    self._log(f"The deny-list stays as it was. {trouble}")
                self._trouble = trouble
            return client in self._names

    def _read(self) -> None:
        lines = (clean(line, self._file).strip() for line in read_lines(self._file))
        names = frozenset(line for line in lines if line and not line.startswith("#"))
        for name in sorted(names ^ self._names):
            if name in self._clients:
                self._log(f"{name}: {'shut out' if name in names else 'served again'}.")
            elif name in names:
                self._log(f'{self._file} names "{name}", but no --allow does. Check its spelling.')
        self._names, self._trouble = names, ""
