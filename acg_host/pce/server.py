"""The running PCE: its start, its connections and its orderly stop."""

import asyncio
import contextlib
import itertools
import socket
from collections.abc import Sequence

from acg_host.host.host import Host
from acg_host.model.deadline import Deadline
from acg_host.model.errors import PluginError
from acg_host.pce.context import Context, Settings
from acg_host.pce.following import Follower
from acg_host.pce.listening import is_among, listen, plain_address
from acg_host.pce.log import Log
from acg_host.pce.lsps import LspDatabase, Peer
from acg_host.pce.monitoring import Monitor
from acg_host.pce.pcep import outgoing
from acg_host.pce.pcep.codes import CloseReason, Error, Malformed, MessageType, Refusal
from acg_host.pce.pcep.incoming import cancelled_requests
from acg_host.pce.pcep.opening import Timers
from acg_host.pce.policy import Policy, PolicyRule
from acg_host.pce.reports import Reports
from acg_host.pce.requests import Requests
from acg_host.pce.session import Ended, Session
from acg_host.pce.ted import Ted
from acg_host.pce.ted_source import TedSource
from acg_host.pce.upkeep import Upkeep
from acg_host.runtime.connection import Abandoned

_DEAD_AFTER_KEEPALIVES, _LONGEST_TIMER = 4, 255
_MOST_OPENING, _MOST_OPENING_EACH = 512, 8  # connections without a session: in all, and by address
_TICK_SECONDS = 0.25
_WARM_UP_SECONDS = 10.0


class Pce:
    """Reads the network and binds at once, so that bad input is reported before anything starts."""

    def __init__(
        self,
        host: Host,
        source: TedSource,
        rules: Sequence[PolicyRule],
        settings: Settings,
        log: Log,
        monitor_at: str | None = None,
    ) -> None:
        network = source.poll()
        assert network is not None
        ted, self._host, self._source = Ted(network), host, source
        self.context = context = Context(settings, host, LspDatabase(ted, Policy(rules, ted)), log)
        self._upkeep = Upkeep(context)
        self._reports = Reports(context, self._upkeep)
        self._follower = Follower(context, source, self._upkeep)
        self._connections: dict[Session, None] = {}  # oldest first
        self._sessions: dict[str, Session] = {}  # of those, the ones whose Open was accepted
        self._session_ids = itertools.count()
        self._listener, self.address = listen(settings.listen, settings.md5_keys)
        self._monitor: socket.socket | None = None
        self.monitor_address = ""
        if monitor_at:
            self._monitor, self.monitor_address = listen(monitor_at, {})
        self._export_gauges()

    def warm_up(self) -> None:
        """Starts the plugins for paths. Raises InputError if none takes a rule's constraint."""
        deadline = Deadline(_WARM_UP_SECONDS)
        plugins = [
            plugin
            for plugin in self._host._catalog.plugins.values()
            if not (known := plugin.declaration) or (known.exact and "path" in known.structures)
        ]
        for plugin in plugins:
            plugin.start()
        for plugin in plugins:
            try:
                plugin.connection(deadline)
            except PluginError as error:
                self.context.log(f"warning: {error}")
            except Abandoned:
                self.context.log(f'warning: Plugin "{plugin.name}" is slow to start.')
        with contextlib.suppress(Abandoned):
            self.context.database.policy.vet(self._host, deadline)

    async def run(self, stop: asyncio.Event) -> None:
        """Until `stop` is set. Then every router is sent a Close."""
        servers = [
            await asyncio.start_server(self._accept, sock=self._listener, backlog=_MOST_OPENING)
        ]
        if self._monitor:
            servers.append(
                await asyncio.start_server(Monitor(self.context).serve, sock=self._monitor)
            )
        chores = [asyncio.create_task(chore) for chore in (self._follower.run(), self._tick())]
        await stop.wait()
        for server in servers:
            server.close()
        for chore in chores:
            chore.cancel()
        self._source.stopping.set()
        for session in self._connections:
            session.interrupt(Ended("the PCE is stopping", CloseReason.UNEXPLAINED))
        tasks = [session.task for session in self._connections if session.task]
        await asyncio.gather(*tasks, *chores, return_exceptions=True)
        self.context.requests.close()
        self.context.reviews.close()

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            self._reports.expire()
            self._upkeep.tick()

    async def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        context = self.context
        if not (name := writer.get_extra_info("peername")):  # it has gone again
            return writer.transport.abort()
        session = Session(reader, writer, plain_address(name[0]), context.log, context.metrics)
        if why := self._objection(session.address):
            context.metrics.connections["refused"].inc()
            session.log(f"is refused: {why}")
            return writer.transport.abort()
        self._make_room_for(session)
        self._connections[session] = None
        try:
            await session.end(ending := await self._converse(session))
            session.log(f"{'session ended' if session.established else 'got no session'}: {ending}")
        finally:
            del self._connections[session]
        return None

    def _objection(self, address: str) -> str:
        settings = self.context.settings
        if not is_among(address, settings.peers):
            return "it is no --peer"
        if settings.md5_keys and not is_among(address, settings.md5_keys):
            return "--md5-keys has no key for it"
        if len(self._sessions) >= settings.max_sessions and address not in self._sessions:
            return "--max-sessions is reached"
        return ""

    def _make_room_for(self, session: Session) -> None:
        """The oldest connection that never opened gives way, so silent ones lock nobody out."""
        opening = [s for s in self._connections if not (s.established or s.interruption)]
        alike = [other for other in opening if other.address == session.address]
        for crowd, most in ((alike, _MOST_OPENING_EACH), (opening, _MOST_OPENING)):
            if len(crowd) >= most:
                return crowd[0].interrupt(Ended("newer connections took its place"))
        return None

    def _claim(self, session: Session) -> None:
        if first := self._sessions.get(session.address):
            if first.established:
                first.send(outgoing.KEEPALIVE)  # a router that has restarted resets that one
            raise Refusal(Error.SECOND_SESSION, "this address has a session already")
        if why := self._objection(session.address):
            raise Ended(why)
        self._sessions[session.address] = session

    async def _converse(self, session: Session) -> Ended:
        keepalive = self.context.settings.keepalive
        timers = Timers(keepalive, min(_DEAD_AFTER_KEEPALIVES * keepalive, _LONGEST_TIMER))
        try:
            await session.establish(timers, next(self._session_ids), lambda: self._claim(session))
            await self._serve(self._reports.connect(session), session)
        except Ended as ending:
            return ending
        except Malformed as fault:
            return Ended(f"a message is malformed: {fault}", CloseReason.MALFORMED_MESSAGE)
        except asyncio.CancelledError:
            if session.task:
                session.task.uncancel()
        except Exception as error:
            self.context.log.bug(error)
        finally:
            if self._sessions.get(session.address) is session:
                del self._sessions[session.address]
        return session.interruption or Ended("of an internal error", CloseReason.UNEXPLAINED)

    async def _serve(self, peer: Peer, session: Session) -> None:
        requests, counts = Requests(self.context, peer, session), self.context.metrics.connections
        counts["established"].inc()
        kind = "stateful" if session.offer.stateful else "stateless"
        session.log(f"session is up: {kind}, MSD {session.offer.msd or 'not limited'}")
        try:
            while True:
                message_type, objects = await session.receive()
                if message_type == MessageType.REQUEST:
                    await requests.receive(objects)
                elif message_type == MessageType.REPORT:
                    await self._reports.receive(peer, session, objects)
                else:
                    if message_type == MessageType.ERROR:
                        self._reports.receive_error(peer, session, objects)
                    else:
                        requests.cancel(cancelled_requests(objects))
                    await asyncio.sleep(0)
        finally:
            counts["ended"].inc()
            requests.close()
            self._reports.disconnect(peer)

    def _export_gauges(self) -> None:
        context, lsps, gauge = self.context, self.context.database.lsps, self.context.metrics.gauge
        gauge("sessions", "Open now.", lambda: sum(s.established for s in self._sessions.values()))
        gauge("lsps", "Reported by the routers.", lambda: sum(1 for _ in lsps()))
        gauge("lsps_delegated", "Of those, delegated.", lambda: sum(x.delegated for x in lsps()))
        gauge(
            "lsps_in_trouble",
            "Delegated, and without a route that is known to be good.",
            lambda: sum(
                x.delegated and (not x.hops or x.withdrawn or x.failures > 0) for x in lsps()
            ),
        )
        gauge("requests_waiting", "Waiting or running.", lambda: len(context.requests))
        gauge("reviews_waiting", "LSPs that are yet to be reviewed.", lambda: len(context.reviews))
        gauge(
            "network_stale", "1 while an update is not used.", lambda: bool(self._follower.trouble)
        )
        gauge("log_lines_dropped", "Since the log was not read.", lambda: context.log.dropped)
