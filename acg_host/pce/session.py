"""One PCEP session: its opening, its timers and its end (RFC 5440, 6.2 to 6.9 and appendix A)."""

import asyncio
import contextlib
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence

from acg_host.pce.log import Log
from acg_host.pce.metrics import Metrics
from acg_host.pce.pcep import outgoing
from acg_host.pce.pcep.codes import (
    FATAL_ERRORS,
    CloseReason,
    Error,
    Malformed,
    MessageType,
    ObjectClass,
    Refusal,
)
from acg_host.pce.pcep.framing import (
    HEADER_BYTES,
    Message,
    Object,
    first_of,
    read_header,
    read_objects,
)
from acg_host.pce.pcep.incoming import read_errors
from acg_host.pce.pcep.opening import Open, Timers, read_open, read_timers, write_open

OPEN_WAIT = KEEP_WAIT = 60.0  # seconds
_PCEP_PORT = 4189
_MOST_UNSENT = 8 << 20  # bytes for a peer that does not read
_MOST_STRAYS, _STRAY_SECONDS = 5, 60  # unknown messages, and unknown requests
_LINGER_SECONDS, _CHUNK = 0.5, 1 << 16
_STRAYS = {
    Error.CAPABILITY_NOT_SUPPORTED: CloseReason.UNKNOWN_MESSAGES,
    Error.UNKNOWN_REQUEST: CloseReason.UNKNOWN_REQUESTS,
}
_FOR_THE_PCE = {MessageType[name] for name in ("REQUEST", "REPORT", "NOTIFICATION", "ERROR")}


class Ended(Exception):
    """The session is over, for the reason given. With a `close`, the peer has yet to be told."""

    def __init__(self, why: str, close: CloseReason | None = None) -> None:
        super().__init__(why)
        self.close = close


class Session:
    """Made and used in the task that serves its connection."""

    def __init__(
        self,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        address: str,
        log: Log,
        metrics: Metrics,
    ) -> None:
        self.address, self._reader, self._writer = address, reader, writer
        self._log, self._metrics = log, metrics
        self.task = asyncio.current_task()
        self.offer = Open(Timers(0, 0))  # the peer's Open
        # pathd never reads again after a PCErr that starts with an RP or SRP. Few other routers
        # connect from PCEP's own port, and they lose nothing by being told an error twice.
        self._may_be_pathd = writer.get_extra_info("peername")[1] == _PCEP_PORT
        self.established = False
        self.interruption: Ended | None = None
        self._last_sent, self._ending = 0.0, False
        self._keepalive: asyncio.TimerHandle | None = None
        self._strays: dict[Error, deque[float]] = defaultdict(lambda: deque(maxlen=_MOST_STRAYS))

    def log(self, text: str) -> None:
        self._log(f"{self.address} {text}")

    def send(self, message: bytes) -> None:
        transport = self._writer.transport
        if self._ending:
            return
        if transport.is_closing():
            self.interrupt(Ended("the connection was lost"))
        elif transport.get_write_buffer_size() > _MOST_UNSENT:
            self.interrupt(Ended("the router does not read what it is sent"))
        else:
            transport.write(message)
            self._last_sent = time.monotonic()

    def interrupt(self, ending: Ended) -> None:
        """Ends the session from outside its task."""
        if self.task and not (self.interruption or self._ending):
            self.interruption = ending
            self.task.cancel()

    def refuse(
        self, refusal: Refusal, about: Iterable[Object] = (), missing: Sequence[int] = ()
    ) -> None:
        """Sends the PCErr. Raises Ended where the RFCs say that the session cannot go on."""
        self.send(outgoing.error(refusal.error, about, missing, leading=self._may_be_pathd))
        self._metrics.errors.inc()
        if not self.established:
            raise Ended(str(refusal))
        if refusal.error in FATAL_ERRORS:
            raise Ended(str(refusal), CloseReason.UNEXPLAINED)
        self.log(str(refusal))
        if reason := _STRAYS.get(refusal.error):
            (times := self._strays[refusal.error]).append(time.monotonic())
            if len(times) == _MOST_STRAYS and times[-1] - times[0] < _STRAY_SECONDS:
                raise Ended("too many unknown messages or requests", reason)

    async def establish(self, timers: Timers, session_id: int, claim: Callable[[], None]) -> None:
        """claim: called once the peer's Open is acceptable. It may raise a Refusal."""
        try:
            timers = await self._exchange_opens(timers, session_id, claim)
        except Malformed as fault:
            self.refuse(Refusal(Error.INVALID_OPEN, str(fault)))
        except Refusal as refusal:
            self.refuse(refusal)
        self.established = True
        # A router that sends them more often than we would may well expect as many.
        if intervals := {timers.keepalive, self.offer.timers.keepalive} - {0}:
            self._keep_alive(min(intervals))

    async def _exchange_opens(
        self, timers: Timers, session_id: int, claim: Callable[[], None]
    ) -> Timers:
        self.send(write_open(timers, session_id))
        opened = accepted = renegotiated = False
        while not (opened and accepted):
            try:
                kind, objects = await self._read(KEEP_WAIT if opened else OPEN_WAIT)
            except TimeoutError:
                if opened:
                    raise Refusal(Error.KEEP_WAIT_EXPIRED, "no Keepalive came in time") from None
                raise Refusal(Error.OPEN_WAIT_EXPIRED, "no Open came in time") from None
            if kind == MessageType.OPEN and not opened:
                self.offer, opened = read_open(objects), True
                claim()
                self.send(outgoing.KEEPALIVE)
            elif kind == MessageType.KEEPALIVE and opened:
                accepted = True
            elif kind == MessageType.ERROR:
                errors, proposal = read_errors(objects), first_of(objects, ObjectClass.OPEN)
                if Error.NEGOTIABLE_OPEN.value not in errors or not proposal:
                    raise Ended(f"the router refused our Open with {describe_errors(errors)}")
                timers = read_timers(proposal)
                if renegotiated or 0 < timers.dead <= timers.keepalive:
                    raise Refusal(Error.UNACCEPTABLE_PROPOSAL, "the timers cannot be agreed")
                renegotiated = True
                self.send(write_open(timers, session_id))
            else:
                raise Refusal(Error.INVALID_OPEN, f"a message of type {kind} came out of turn")
        return timers

    def _keep_alive(self, interval: float) -> None:
        if time.monotonic() - self._last_sent >= interval:
            self.send(outgoing.KEEPALIVE)
        wait = self._last_sent + interval - time.monotonic()
        loop = asyncio.get_running_loop()
        self._keepalive = loop.call_later(
            wait if wait > 0 else interval, self._keep_alive, interval
        )

    async def receive(self) -> Message:
        """The next message that is not the session's own business."""
        while True:
            try:
                message = await self._read(self.offer.timers.dead or None)
            except TimeoutError:
                raise Ended("its dead timer expired", CloseReason.DEAD_TIMER) from None
            if message.message_type in _FOR_THE_PCE:
                return message
            if message.message_type == MessageType.OPEN:
                self.refuse(Refusal(Error.SECOND_SESSION, "the session is open already"))
            elif message.message_type != MessageType.KEEPALIVE:
                why = f"messages of type {message.message_type} are not supported"
                self.refuse(Refusal(Error.CAPABILITY_NOT_SUPPORTED, why))
            await asyncio.sleep(0)  # reading what is buffered gives no other session a turn

    async def _read(self, seconds: float | None) -> Message:
        async with asyncio.timeout(seconds):
            try:
                await self._writer.drain()  # a peer that does not read is not listened to
                kind, length = read_header(await self._reader.readexactly(HEADER_BYTES))
                body = await self._reader.readexactly(length)
            except (EOFError, OSError):
                raise Ended("the connection was lost") from None
        if kind == MessageType.CLOSE:
            raise Ended("the router closed it")
        known = kind in _FOR_THE_PCE or kind in (MessageType.OPEN, MessageType.KEEPALIVE)
        return Message(kind, read_objects(body) if known else ())

    async def end(self, ending: Ended) -> None:
        if ending.close and not self._writer.transport.is_closing():
            self._writer.write(outgoing.close(ending.close))
        self._ending = True
        if self._keepalive:
            self._keepalive.cancel()
        try:
            # Closing with input unread would reset the connection, and lose our last words.
            with contextlib.suppress(OSError):
                self._writer.write_eof()
                async with asyncio.timeout(_LINGER_SECONDS):
                    while await self._reader.read(_CHUNK):
                        pass
        finally:
            self._writer.transport.abort()


def describe_errors(errors: Iterable[tuple[int, int]]) -> str:
    return "PCErr " + ", ".join(f"{kind}/{value}" for kind, value in errors)
