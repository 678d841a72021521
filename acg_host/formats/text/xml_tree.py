"""XML as elements that know their line. No entity is expanded and nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from acg_host.formats.text.decoding import MAX_DEPTH, too_deep
from acg_host.model.errors import InputError


@dataclass(slots=True)
class Element:
    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    pieces: list[str] = field(default_factory=list)
    children: list[Element] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, *path: str) -> list[Element]:
        """The elements down a path of tags."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def below(self, tag: str) -> Iterator[Element]:
        """The elements with this tag at any depth, in the file's order."""
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.below(tag)


def root_tag(start: str) -> str:
    """Without parsing, since what is not read need not be valid. Empty if that does not tell."""
    bare = re.sub(r"(?s)<!--.*?(-->|$)", "", start)
    found = re.search(r"<(?:[\w.-]+:)?([^\W\d][\w.-]*)[\s/>]", bare)
    return found[1] if found else ""


def parse_xml(text: str, name: str) -> Element:
    parser = expat.ParserCreate()
    stack = [Element("", {}, 1)]
    body = text.lstrip()  # XML allows nothing before its declaration, but people leave lines there
    skipped = text.count("\n", 0, len(text) - len(body))

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, skipped + parser.CurrentLineNumber)
        if len(stack) > MAX_DEPTH:
            raise too_deep(f"{name} line {element.line}")
        stack[-1].children.append(element)
        stack.append(element)

    def refuse(*_: object) -> None:
        raise InputError(
            f"{name} line {skipped + parser.CurrentLineNumber}: XML entities and declarations are "
            "not read. Remove the DOCTYPE, and write out what its entities stand for."
        )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda piece: stack[-1].pieces.append(piece)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{name} line {skipped + error.lineno}: this is not valid XML "
            f"({expat.ErrorString(error.code)}). Correct it, or copy the file again if it was "
            "cut off."
        ) from None
    return stack[0].children[0]
