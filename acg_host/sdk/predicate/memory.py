"""The verdicts given so far, shared by all atomics with the same problem."""

import hashlib
import json
import threading
from collections import OrderedDict, deque
from collections.abc import Hashable

from acg_host.model.problem import Attribute, Problem
from acg_host.model.queries import Verdict
from acg_host.sdk.predicate.paths import Path

MOST_PREFIXES = 2_000_000  # about 300 MB, which only a quick judge can fill
_MOST_PROBLEMS = 1024
_RECENT = 32  # accepted paths, which give later queries a first answer for free


class Memory:
    """A trie of paths. A prefix is a position in `verdicts` and `suspect`."""

    def __init__(self) -> None:
        self.lock = threading.Lock()  # held while the judge is asked, so that two never ask alike
        self.accepted: deque[Path] = deque(maxlen=_RECENT)
        self.clear()

    def clear(self) -> None:
        self._longer: dict[int, int] = {}
        self.verdicts = bytearray([Verdict.UNKNOWN])
        self.suspect = bytearray(1)  # whether something longer that begins with it was rejected

    def find(self, path: Path) -> list[int]:
        """Its prefixes from the empty one on, as far as the trie has them."""
        positions = [0]
        for arc in path:
            if (position := self._longer.get(positions[-1] << 32 | arc)) is None:
                break
            positions.append(position)
        return positions

    def add(self, path: Path) -> list[int]:
        """All its prefixes."""
        positions = [position := 0]
        for arc in path:
            position = self._longer.setdefault(position << 32 | arc, len(self.verdicts))
            if position == len(self.verdicts):
                self.verdicts.append(Verdict.UNKNOWN)
                self.suspect.append(False)
            positions.append(position)
        return positions


_memories: OrderedDict[Hashable, Memory] = OrderedDict()
_lock = threading.Lock()


def memory_for(owner: tuple[object, ...], problem: Problem) -> Memory:
    key = owner, _digest(problem)
    with _lock:
        memory = _memories.pop(key, None) or Memory()
        size = sum(len(other.verdicts) for other in _memories.values())
        while len(_memories) >= _MOST_PROBLEMS or size > MOST_PREFIXES:
            size -= len(_memories.popitem(last=False)[1].verdicts)
        _memories[key] = memory
        return memory


def _digest(problem: Problem) -> bytes:
    digest = hashlib.sha256(repr((problem.source, problem.target)).encode())
    for part in (problem.topology, *problem.rules):
        for value in vars(part).values():
            digest.update(json.dumps(value, default=_digest_of_array).encode())
    return digest.digest()


def _digest_of_array(array: Attribute) -> str:
    data = json.dumps(array.tolist()).encode() if array.dtype == object else array.tobytes()
    return hashlib.sha256(data).hexdigest()
