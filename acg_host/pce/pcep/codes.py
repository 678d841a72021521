"""The numbers that IANA has assigned, and the two ways in which a message can be wrong."""

from enum import Enum, IntEnum, IntFlag


class MessageType(IntEnum):
    OPEN = 1
    KEEPALIVE = 2
    REQUEST = 3
    REPLY = 4
    NOTIFICATION = 5
    ERROR = 6
    CLOSE = 7
    REPORT = 10
    UPDATE = 11


class ObjectClass(IntEnum):
    OPEN = 1
    RP = 2
    NO_PATH = 3
    END_POINTS = 4
    BANDWIDTH = 5
    METRIC = 6
    ERO = 7
    RRO = 8
    LSPA = 9
    IRO = 10
    SVEC = 11
    NOTIFICATION = 12
    ERROR = 13
    CLOSE = 15
    XRO = 17
    OF = 21
    LSP = 32
    SRP = 33


ASSIGNED_CLASSES = range(1, 45)


class TlvType(IntEnum):
    NO_PATH_VECTOR = 1
    REQUEST_MISSING = 3
    OF_LIST = 4
    STATEFUL_CAPABILITY = 16
    SYMBOLIC_PATH_NAME = 17
    IPV4_LSP_IDENTIFIERS = 18
    IPV6_LSP_IDENTIFIERS = 19
    SR_CAPABILITY = 26
    SETUP_TYPE = 28
    SETUP_TYPE_CAPABILITY = 34


class MetricType(IntEnum):
    IGP = 1
    TE = 2
    HOPS = 3
    SID_DEPTH = 11
    DELAY = 12  # microseconds
    DELAY_VARIATION = 13  # microseconds
    LOSS = 14  # percent


class ObjectiveFunction(IntEnum):
    MINIMUM_COST = 1
    MINIMUM_CUMULATIVE_COST = 6  # of the requests of an SVEC
    MINIMUM_LOSS = 9


class SetupType(IntEnum):
    RSVP_TE = 0
    SEGMENT_ROUTING = 1


class Diversity(IntFlag):
    """What the routes of an SVEC may not share."""

    LINK = 1
    NODE = 2
    SRLG = 4


class NoPathReason(IntFlag):
    PCE_UNAVAILABLE = 1
    UNKNOWN_DESTINATION = 2
    UNKNOWN_SOURCE = 4


class CloseReason(IntEnum):
    UNEXPLAINED = 1
    DEAD_TIMER = 2
    MALFORMED_MESSAGE = 3
    UNKNOWN_REQUESTS = 4
    UNKNOWN_MESSAGES = 5


class Notice(Enum):
    """A notification's type and value."""

    PCC_CANCELS = (1, 1)
    RESOURCE_LIMIT_EXCEEDED = (4, 1)


class Error(Enum):
    """An error's type and value."""

    INVALID_OPEN = (1, 1)
    OPEN_WAIT_EXPIRED = (1, 2)
    NEGOTIABLE_OPEN = (1, 4)
    UNACCEPTABLE_PROPOSAL = (1, 6)
    KEEP_WAIT_EXPIRED = (1, 7)
    CAPABILITY_NOT_SUPPORTED = (2, 0)
    UNKNOWN_CLASS = (3, 1)
    UNKNOWN_TYPE = (3, 2)
    UNSUPPORTED_CLASS = (4, 1)
    UNSUPPORTED_TYPE = (4, 2)
    UNSUPPORTED_PARAMETER = (4, 4)
    RP_MISSING = (6, 1)
    RRO_MISSING = (6, 2)
    END_POINTS_MISSING = (6, 3)
    LSP_MISSING = (6, 8)
    ERO_MISSING = (6, 9)
    LSP_IDENTIFIERS_MISSING = (6, 11)
    SYNCHRONISED_REQUEST_MISSING = (7, 0)
    UNKNOWN_REQUEST = (8, 0)
    SECOND_SESSION = (9, 0)
    P_FLAG_CLEAR = (10, 1)
    MIXED_ERO = (10, 5)
    SID_AND_NAI_ABSENT = (10, 6)
    MSD_EXCEEDS_SESSION = (10, 9)
    MALFORMED_OBJECT = (10, 11)
    SR_CAPABILITY_MISSING = (10, 12)
    MSD_IS_ZERO = (10, 21)
    UPDATES_NOT_ADVERTISED = (19, 1)
    STATEFUL_NOT_ADVERTISED = (19, 5)
    UNSUPPORTED_SETUP_TYPE = (21, 1)
    MISMATCHED_SETUP_TYPE = (21, 2)


# After these the RFCs have the session closed.
FATAL_ERRORS = frozenset(
    {Error.LSP_IDENTIFIERS_MISSING, Error.STATEFUL_NOT_ADVERTISED, Error.UNSUPPORTED_SETUP_TYPE}
)


class Malformed(Exception):
    """Bytes that are not PCEP. The session cannot go on."""


class Refusal(Exception):
    """Well-formed PCEP that is answered with a PCErr."""

    def __init__(self, error: Error, why: str) -> None:
        super().__init__(why)
        self.error = error

    def __str__(self) -> str:
        return f"PCErr {self.error.value[0]}/{self.error.value[1]}: {self.args[0]}"
