"""What a user says of how to read a network: its direction, columns, links and sheet."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.headings import heading_unit
from acg_host.model.errors import InputError, suggest
from acg_host.model.metric_names import snake, split_name, squash

Pairs: TypeAlias = Mapping[str, Any] | Iterable[str] | str | None
"""A mapping, whose values may be lists, or texts such as "Status=up"."""

_EXAMPLES = {"column": 'source="Site A"', "where": "Status=up"}
_ROLES = {"from": "source", "to": "target", "destination": "target", "srlgs": "srlg"}
_ROLES |= dict.fromkeys(("link", "id", "linkid", "linkname"), "name")
ROLES = ("source", "target", "name", "srlg", "direction")  # any other is the name of a metric


class Condition(NamedTuple):
    heading: str
    value: str
    wanted: bool  # or else ruled out

    def __str__(self) -> str:
        return f"{self.heading}{'=' if self.wanted else '!='}{self.value}"


class Choices(NamedTuple):
    directed: bool | None = None
    columns: tuple[tuple[str, str], ...] = ()  # a role or a metric, and its heading
    conditions: tuple[Condition, ...] = ()
    sheet: str | None = None

    @classmethod
    def of(
        cls,
        directed: bool | None = None,
        column: Pairs = None,
        where: Pairs = None,
        sheet: str | None = None,
    ) -> "Choices":
        columns = {(_role(role), heading): 0 for role, heading in _pairs(column, "column")}
        roles = [role for role, _ in columns if role != "srlg"]
        if twice := [role for role in roles if roles.count(role) > 1]:
            raise InputError(f"column names two headings for {twice[0]}. Keep one.")
        conditions = [
            Condition(key.removesuffix("!").strip(), value, not key.endswith("!"))
            for key, value in _pairs(where, "where")
        ]
        return cls(
            directed, tuple(columns), tuple(conditions), sheet if sheet is None else str(sheet)
        )

    def over(self, other: "Choices") -> "Choices":
        """These, and those of `other` that they do not replace."""
        roles = {role for role, _ in self.columns}
        headings = {squash(condition.heading) for condition in self.conditions}
        return Choices(
            other.directed if self.directed is None else self.directed,
            (*self.columns, *(pair for pair in other.columns if pair[0] not in roles)),
            (*self.conditions, *(c for c in other.conditions if squash(c.heading) not in headings)),
            other.sheet if self.sheet is None else self.sheet,
        )

    def heading(self, role: str) -> str | None:
        return dict(self.columns).get(role)

    def refuse(self, name: str, what: str) -> None:
        """For a file whose format leaves nothing to choose."""
        if self.columns or self.conditions:
            option = "column" if self.columns else "where"
            raise InputError(f"{name} is {what}, to which --{option} does not apply. Leave it out.")


NO_CHOICES = Choices()


def matching(wanted: str, headings: Sequence[str]) -> list[int]:
    """The columns that a user's spelling finds: the same, or else alike, or else but for a unit."""
    for key in (str.strip, folded, squash):
        if found := [i for i, text in enumerate(headings) if key(text) == key(wanted) != ""]:
            return found
    stems = (split_name(snake(text), heading_unit(text))[0] for text in headings)
    return [i for i, stem in enumerate(stems) if squash(stem) == squash(wanted) != ""]


def position(wanted: str, headings: Sequence[str], where: str) -> int:
    found = matching(wanted, headings)
    if not found:
        advice = suggest(wanted, filter(None, headings))
        raise InputError(f"{where}: there is no column or attribute {quoted(wanted)}. {advice}")
    if len(found) > 1:
        one, other = (quoted(headings[i]) for i in found[:2])
        raise InputError(
            f"{where}: {quoted(wanted)} could be {one} or {other}. Spell it out, or rename one."
        )
    return found[0]


def folded(text: str) -> str:
    return " ".join(text.casefold().split())


def _role(text: str) -> str:
    role = _ROLES.get(squash(text), squash(text))
    if role in ("", "hops"):
        raise InputError(f"No column can stand for {quoted(text)}. Give another name.")
    return role if role in ROLES else text


def _pairs(given: Pairs, option: str) -> list[tuple[str, str]]:
    advice = f"Write as in {_EXAMPLES[option]}."
    if isinstance(given, Mapping):
        pairs = [
            (str(key), item)
            for key, value in given.items()
            for item in (value if isinstance(value, list | tuple | set) else [value])
        ]
        if odd := [key for key, item in pairs if not isinstance(item, str | int | float)]:
            raise InputError(f"The {option} of {quoted(odd[0])} is not a text. {advice}")
        return [(key.strip(), str(item).strip()) for key, item in pairs]
    found = []
    for text in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if match := re.fullmatch(r"([^=]*[^=<>])==?(.*)", str(text), re.DOTALL):
            found.append((match[1].strip(), re.sub(r'^"(.*)"$', r"\1", match[2].strip())))
        elif text is not None:
            raise InputError(f"{option} {quoted(text)} is not NAME=VALUE. {advice}")
    return found
