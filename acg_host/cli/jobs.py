"""The requests that the arguments of `acg solve` describe."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from acg_host.cli.constraint_flags import ConstraintFlags
from acg_host.cli.route_flags import RouteFlags
from acg_host.formats import BadRow, read_requests
from acg_host.formats.detect import content_of, network_in
from acg_host.formats.requests.request_rows import is_workbook
from acg_host.formats.text.choices import Choices
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.request import Request

_KEPT_NETWORKS = 4


@dataclass(frozen=True)
class Jobs:
    """Flags add to what a file or row asks, and their end points and objective replace its own."""

    files: Sequence[str]
    table: Path | None
    source: str | None
    target: str | None
    minimize: str | None
    constraints: ConstraintFlags
    choices: Choices
    warn: Callable[[str], None]
    routes: RouteFlags

    def __post_init__(self) -> None:
        if self.table and (len(self.files) > 1 or self.source or self.target):
            raise InputError("--requests takes one network, and its rows give --from and --to.")

    @property
    def single(self) -> bool:
        return len(self.files) == 1 and not self.table

    def estimate(self) -> int | None:
        """How many there are, for a progress bar."""
        if not self.table:
            return len(self.files)
        if not self.table.is_file() or is_workbook(self.table):  # a pipe can be read only once
            return None
        with self.table.open("rb") as lines:
            return max(2, sum(1 for line in lines if line.strip(b"\0\r\n\t ,;")) - 1)

    def __iter__(self) -> Iterator[Request | BadRow]:
        if self.table:
            network = network_in(self.files[0], self.choices)
            for row in read_requests(self.table, network):
                yield row if isinstance(row, BadRow) else self._amended(row)
            return
        networks: dict[Any, Network] = {}
        for file in self.files:
            try:
                yield self._amended(self._request(file, networks))
            except InputError as error:
                yield BadRow(file, error)
            if len(networks) > _KEPT_NETWORKS:
                del networks[next(iter(networks))]

    def _request(self, file: str, networks: dict[Any, Network]) -> Request:
        content = content_of(file, self.choices, networks)
        if isinstance(content, Request):
            return content
        if self.source is None or self.target is None:
            raise InputError(
                f"{file} is a network with no request in it. Give --from and --to, or --requests."
            )
        return Request(content, self.source, self.target, name=file)

    def _amended(self, request: Request) -> Request:
        return replace(
            self.routes.added_to(self.constraints.added_to(request)),
            source=request.source if self.source is None else self.source,
            target=request.target if self.target is None else self.target,
            minimize=self.minimize or request.minimize,
        )
