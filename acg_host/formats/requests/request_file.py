"""One request, as a YAML or JSON document."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from acg_host.formats.requests import routes
from acg_host.formats.requests.constraints import constraint_from, flag_from, known_keys, name_from
from acg_host.formats.text.choices import Choices
from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.ends import SOURCE, TARGET
from acg_host.formats.text.entries import as_written, line_of
from acg_host.model.errors import InputError, suggest
from acg_host.model.metric_names import snake, squash
from acg_host.model.network import Network
from acg_host.model.problem import Structure
from acg_host.model.request import Request

_ENDS: dict[Structure, tuple[str, ...]] = {"path": ("source", "target"), "spanning_tree": ("root",)}
_KEYS = ("network", "source", "target", "minimize", "constraints")
CHOICES = ("directed", "column", "where", "sheet")  # how the network is read
_KEYS_ALL = (
    *_KEYS,
    "structure",
    "root",
    *CHOICES,
    "name",
    *routes.READERS,
    *routes.CONSTRAINT_KEYS,
)

_T = TypeVar("_T")


def request_from(
    document: object,
    name: str,
    choices: Choices,
    load: Callable[[str, Choices], Network],
) -> Request:
    """`load` reads the network. `choices` override those of the document."""
    if not isinstance(document, Mapping):
        raise InputError(
            f"{name} line 1: this is not one request. Give the keys {', '.join(_KEYS)}."
        )
    fields = Fields(document, name)
    structure = fields.get("structure", _structure) or "path"
    for key in ("source", "target", "root"):
        if key in fields.keys and key not in _ENDS[structure]:
            raise InputError(
                f"{fields.where(key)}: a {structure} has no {key}. "
                f"Give {' and '.join(_ENDS[structure])}, or change the structure."
            )
    source, *target = (fields.required(key) for key in _ENDS[structure])
    choices = choices.over(fields.choices())
    if structure == "spanning_tree":
        if choices.directed:
            raise InputError(
                f"{fields.where('directed')}: the links of a spanning_tree are undirected. "
                "Do not ask for directed ones."
            )
        choices = choices._replace(directed=False)
    constraints = [constraint_from(item, where) for item, where in fields.items("constraints")]
    minimize, title = fields.get("minimize", name_from), fields.get("name", name_from)
    location = fields.required("network")
    if not location.startswith("topohub:"):
        location = str(Path(name).parent / location)
    try:
        network = load(location, choices)
    except InputError as error:
        raise InputError(f"{fields.where('network')}: {error}") from None
    request = Request(
        network,
        source,
        target[0] if target else None,
        minimize,
        constraints,
        structure,
        name=title or name,
        where=fields.where(_ENDS[structure][0]),
    )
    return _with_routes(request, fields)


def _with_routes(request: Request, fields: "Fields") -> Request:
    given: dict[str, Any] = {key: fields.get(key, read) for key, read in routes.READERS.items()}
    for key in routes.CONSTRAINT_KEYS:
        given[key] = [constraint_from(item, where) for item, where in fields.items(key)]
    given = {key: value for key, value in given.items() if value}
    try:
        return replace(request, **given)
    except InputError as error:
        raise InputError(f"{fields.where(next(iter(given)))}: {error}") from None


class Fields:
    """The top-level keys of a request, in any letter case."""

    def __init__(
        self, document: Mapping[str, Any], name: str, keys: Sequence[str] = _KEYS_ALL
    ) -> None:
        self._document, self._name = document, name
        for key in document:
            for usual, synonyms in (("source", SOURCE), ("target", TARGET)):
                if squash(key) in synonyms - {usual}:
                    raise InputError(
                        f"{self._at(key)}a request has no key {quoted(key)}. "
                        f'Did you mean "{usual}"?'
                    )
        self.keys = known_keys(document, keys, "a request", self._at)

    def _at(self, key: str) -> str:
        return f"{self._name} line {line_of(self._document, key)}: "

    def where(self, key: str) -> str:
        return self._at(self.keys.get(key, key)).removesuffix(": ")

    def get(self, key: str, convert: Callable[[object, str], _T]) -> _T | None:
        if key not in self.keys or (value := as_written(self._document, self.keys[key])) is None:
            return None
        try:
            return convert(value, key)
        except InputError as error:
            raise InputError(f"{self.where(key)}: {error}") from None

    def required(self, key: str) -> str:
        if (value := self.get(key, name_from)) is None:
            raise InputError(f"{self.where(key)}: the request has no {key}. Add it.")
        return value

    def choices(self) -> Choices:
        def chosen(value: Any, key: str) -> Choices:
            if isinstance(value, Mapping):
                value = {name: as_written(value, name) for name in value}
            return Choices.of(**{key: value})

        found = Choices(self.get("directed", flag_from), sheet=self.get("sheet", name_from))
        for key in ("column", "where"):
            found = found.over(self.get(key, chosen) or Choices())
        return found

    def items(self, key: str) -> list[tuple[object, str]]:
        """Those of a list, each with its place."""
        items = self._document.get(self.keys.get(key, ""))
        where = self.where(key)
        if items is not None and not isinstance(items, list):
            raise InputError(f'{where}: {key} is not a list. Start each one with "- ".')
        return [
            (item, f"{self._name} line {line_of(item)}" if isinstance(item, Mapping) else where)
            for item in items or ()
        ]


def _structure(value: object, what: str) -> Structure:
    word = snake(name_from(value, what))
    for structure in _ENDS:
        if word == structure:
            return structure
    raise InputError(f"there is no structure {quoted(value)}. {suggest(word, _ENDS)}")
