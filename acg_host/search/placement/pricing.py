"""Each demand's cheapest accepted route under one vector of costs.

The host's shortest paths come first, a tree for each source. One Check puts hundreds of them to
their atomics, and one Solve asks for those that were rejected. Only what is still open then gets a
search of its own.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from acg_host.model import interrupts
from acg_host.model.arrays import Codes, Flags, Floats, Ints, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.errors import PluginError
from acg_host.model.numbers import TOLERANCE
from acg_host.model.queries import Answers, AtomicInfo, Queries, Task
from acg_host.model.request import Options
from acg_host.model.result import Stats
from acg_host.search.atomics import Atomics
from acg_host.search.checking.certificates import exceeds
from acg_host.search.checking.consensus import ACCEPTED, REJECTED
from acg_host.search.checking.validator import Validator
from acg_host.search.context import ROOT
from acg_host.search.placement.traffic import Routing, Traffic, unpacked
from acg_host.search.routes.router import Query, Route, Router
from acg_host.search.state import State
from acg_host.search.structures.paths import Paths

_MOST_OPEN, _MOST_OPEN_ARCS = 256, 1_000_000  # demands whose atomics are open at once; times arcs
_CALL_SECONDS = 1.0  # for all of those
_SPARE_SECONDS = 0.5  # in each round, for searches that would only improve on a known route


class Priced(NamedTuple):
    routing: Routing
    costs: Floats  # by demand; inf where there is no route
    bounds: Floats  # proven; inf where there can be none


class _Round(NamedTuple):
    costs: Floats
    room: Floats
    bounds: Floats
    spaces: dict[tuple[int, int], Floats]  # the costs with arcs struck out, which demands share


def shortest_paths(
    traffic: Traffic, costs: Floats, room: Floats, wanted: Flags, deadline: Deadline
) -> Priced:
    """Whatever the atomics would say."""
    totals, bounds = np.full(len(traffic), np.inf), np.zeros(len(traffic))
    parts, rows, done = [Ragged.empty(1)], np.zeros(len(traffic), np.intp), 1
    order = traffic.by_source[wanted[traffic.by_source]]
    for demands in traffic.slices(order, deadline, traffic.per_tree):
        routing, totals[demands] = unpacked(traffic.native.shortest(demands, costs, room))
        bounds[demands], rows[demands] = totals[demands], done + np.arange(len(demands))
        parts.append(routing.paths)
        done += len(demands)
    return Priced(Routing(Ragged.stack(parts).take(rows), totals < np.inf), totals, bounds)


class Pricer:
    def __init__(self, traffic: Traffic, options: Options, stats: Stats) -> None:
        self._traffic, self._options, self._stats = traffic, options, stats
        self._verdicts: dict[tuple[int, bytes], bool] = {}
        self._rng = np.random.default_rng(0)

    def price(
        self, costs: Floats, room: Floats, wanted: Flags, deadline: Deadline, slack: float = 0
    ) -> Priced:
        """For the `wanted` demands, over the arcs with room for each.

        slack: the share of what all pay by which the bounds may fall short, to save questions.
        """
        traffic = self._traffic
        shortest, totals, bounds = shortest_paths(traffic, costs, room, wanted, deadline)
        guarded = np.flatnonzero(traffic.guarded & shortest.placed).astype(np.int32)
        if not len(guarded):
            return Priced(shortest, totals, bounds)
        round_ = _Round(costs, room, bounds, {})
        allowed = slack * float(traffic.bandwidths[shortest.placed] @ bounds[shortest.placed])
        pending = self._worth_asking(guarded, round_, allowed)
        size = max(1, min(_MOST_OPEN, _MOST_OPEN_ARCS // max(1, len(costs))))
        for start in range(0, len(pending), size):
            interrupts.checkpoint()
            if not deadline.expired:
                self._ask(pending[start : start + size], shortest.paths, round_)
        self._search(pending, round_, deadline)
        known, known_totals = unpacked(traffic.native.cheapest_accepted(guarded, costs, room))
        rows = np.arange(len(traffic))
        rows[guarded], totals[guarded] = len(traffic) + np.arange(len(guarded)), known_totals
        paths = Ragged.stack([shortest.paths, known.paths]).take(rows)
        return Priced(Routing(paths, totals < np.inf), totals, np.minimum(bounds, totals))

    @contextmanager
    def router(
        self, demand: int, costs: Floats, room: Floats, deadline: Deadline
    ) -> Iterator[Router]:
        space, state = self._traffic.space(demand, costs, room), State(costs, 0, deadline)
        state.stats = self._stats
        with self._traffic.open([demand]) as atomics:
            router = Router(space, atomics, state, self._options)
            yield router
            router.audit()

    def accept(self, demand: int, path: Ints) -> None:
        """Takes a route that all of the demand's atomics have accepted."""
        if not self._verdicts.get(key := (demand, path.tobytes())):
            self._verdicts[key] = True
            demands, lengths = np.array([[demand], [len(path)]], np.int32)
            self._traffic.native.accept(demands, lengths, path)

    def _unsettled(self, demands: Ints, round_: _Round) -> tuple[Ints, Floats]:
        """Those that may have a route cheaper than their best known, and what that one costs."""
        known = unpacked(self._traffic.native.cheapest_accepted(demands, *round_[:2]))[1]
        rows = round_.bounds[demands] < known * (1 - TOLERANCE)
        return demands[rows], known[rows]

    def _worth_asking(self, demands: Ints, round_: _Round, allowed: float) -> Ints:
        """Without those that have least to gain, up to so much in all."""
        demands, known = self._unsettled(demands, round_)
        routed, gains = known < np.inf, np.full(len(demands), np.inf)
        excess = (known - round_.bounds[demands])[routed]
        gains[routed] = self._traffic.bandwidths[demands[routed]] * excess
        order = np.argsort(gains, kind="stable")
        return np.sort(demands[order[np.cumsum(gains[order]) > allowed]])

    def _ask(self, demands: Ints, shortest: Ragged, round_: _Round) -> None:
        counts = self._traffic.atomic_counts[demands].tolist()
        ends = np.cumsum(counts).tolist()
        owned = {d: range(e - n, e) for d, n, e in zip(demands.tolist(), counts, ends, strict=True)}
        with self._traffic.open(demands.tolist()) as atomics:
            self._check(atomics, owned, [(d, shortest[d], -1) for d in owned])
            rejected, known = self._unsettled(demands, round_)
            if len(rejected):
                cutoffs = dict(zip(rejected.tolist(), known.tolist(), strict=True))
                self._check(atomics, owned, self._solve(atomics, owned, cutoffs, round_))

    def _check(
        self, atomics: Atomics, owned: dict[int, range], offers: Sequence[tuple[int, Ints, int]]
    ) -> None:
        """Each offer is a demand, a path, and an atomic that accepts it or else -1."""
        fresh = [offer for offer in offers if (offer[0], offer[1].tobytes()) not in self._verdicts]
        asked: dict[int, list[int]] = {}
        for row, (demand, _, finder) in enumerate(fresh):
            for atomic in owned[demand]:
                if atomic != finder:
                    asked.setdefault(atomic, []).append(row)
        tasks = [(k, Ragged.of(fresh[row][1] for row in rows)) for k, rows in asked.items()]
        verdicts: list[set[int]] = [set() for _ in fresh]
        for rows, codes in zip(asked.values(), atomics.check(tasks, _CALL_SECONDS), strict=True):
            for row, code in zip(rows, codes.tolist(), strict=True):
                verdicts[row].add(code)
        for (demand, path, _), codes_met in zip(fresh, verdicts, strict=True):
            if REJECTED in codes_met:
                self._verdicts[demand, path.tobytes()] = False
            elif codes_met <= {int(ACCEPTED)}:
                self.accept(demand, path)

    def _solve(
        self, atomics: Atomics, owned: dict[int, range], cutoffs: dict[int, float], round_: _Round
    ) -> list[tuple[int, Ints, int]]:
        """Raises the bounds, and returns the atomics' offers."""
        spaces = {demand: self._space(demand, round_) for demand in cutoffs}
        tasks = {
            k: Task(k, spaces[demand].costs, Queries.after(ROOT, cutoff))
            for demand, cutoff in cutoffs.items()
            for k in owned[demand]
        }
        answers = dict(zip(tasks, atomics.solve([*tasks.values()], _CALL_SECONDS), strict=True))
        offers = []
        for demand, cutoff in cutoffs.items():
            for k in owned[demand]:
                info, task = atomics.infos[k], tasks[k]
                validator = Validator(
                    _Replay(info, answers[k]), spaces[demand], self._options.heuristic
                )
                (reply,) = validator.solve([Task(0, task.costs, task.queries)], 0)
                if exceeds(reply.bounds, np.array([cutoff]))[0]:
                    raise PluginError(
                        f'Plugin "{info.plugin}" broke the contract: its certificate rules out a '
                        "route that it has accepted. Set `certificates: false` in its entry to use "
                        "it without its proofs.",
                        info.plugin,
                    )
                round_.bounds[demand] = max(round_.bounds[demand], reply.bounds[0])
                if reply.found[0]:
                    offers.append((demand, reply.paths.items, k))
        return offers

    def _space(self, demand: int, round_: _Round) -> Paths:
        """Demands with the same arcs get the same vector, which then travels once."""
        traffic = self._traffic
        key = traffic.filters[demand], int((round_.room < traffic.bandwidths[demand]).sum())
        if key not in round_.spaces:
            if len(round_.spaces) > _MOST_OPEN:
                round_.spaces.clear()
            round_.spaces[key] = traffic.space(demand, round_.costs, round_.room).costs
        ends = int(traffic.sources[demand]), int(traffic.targets[demand])
        return Paths(traffic.topology, *ends, round_.spaces[key])

    def _search(self, demands: Ints, round_: _Round, deadline: Deadline) -> None:
        """First for those that have no route at all, and then for others as time allows."""
        demands, known = self._unsettled(self._rng.permutation(demands), round_)
        routeless = demands[known == np.inf].tolist()
        for done, demand in enumerate(routeless):
            # Most are quick, so each may overdraw its even share.
            self._search_one(
                demand, round_, deadline.left * 2 / (len(routeless) - done + 2), deadline
            )
        spare = Deadline(min(_SPARE_SECONDS, deadline.left), deadline.cancel)
        for demand in demands[known < np.inf].tolist():
            self._search_one(demand, round_, spare.left, spare)

    def _search_one(self, demand: int, round_: _Round, seconds: float, deadline: Deadline) -> None:
        interrupts.checkpoint()
        if deadline.expired:
            return
        with self.router(demand, round_.costs, round_.room, deadline) as router:
            route = router.settle(Query(), Route(), seconds)
        round_.bounds[demand] = max(round_.bounds[demand], route.bound)
        if route.arcs is not None:
            self.accept(demand, route.arcs)


class _Replay:
    """One atomic's part of a large call, for a Validator to inspect."""

    busy = (0.0,)

    def __init__(self, info: AtomicInfo, answers: Answers) -> None:
        self.infos, self._answers = (info,), answers

    def solve(self, tasks: Sequence[Task], seconds: float) -> list[Answers]:
        return [self._answers]

    def check(self, tasks: Sequence[tuple[int, Ragged]], seconds: float) -> list[Codes]:
        raise NotImplementedError
