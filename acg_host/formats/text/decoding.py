"""The one place where files are opened and decoded, and the limits on what they may hold."""

import codecs
import io
import os
import re
import unicodedata
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from acg_host.formats.text.foreign import refuse_binary
from acg_host.model.errors import InputError

MAX_BYTES = 500_000_000
MAX_LINE = 1_000_000  # characters, in a file that is read line by line
MAX_DEPTH = 100
_SIGNATURE = 512  # bytes that tell a binary format

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # first, since it starts like the mark of UTF-16
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = r"[À-ÖØ-öø-ÿŒœŠšŽž€°µ«»\xa0\u2013\u2014\u2018\u2019\u201c\u201d]{1,2}"


def read_text(path: str | Path, limit: int = MAX_BYTES) -> str:
    return text_from(read_bytes(path, limit), path)


def read_bytes(path: str | Path, limit: int = MAX_BYTES) -> bytes:
    with opened(path) as file:
        size = os.fstat(file.fileno()).st_size
        check_size(size, path, limit)
        data = file.read() if size else file.read(limit + 1)  # a pipe has no size
    check_size(len(data), path, limit)
    return data


def text_from(data: bytes, path: str | Path) -> str:
    """A whole file that is not empty, with plain line ends and composed accents."""
    text = _decode(data, path)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = clean(text.rstrip("\x1a"), path)  # DOS tools end a file with Ctrl-Z
    if text.startswith("```"):
        text = re.sub(r"(?m)^```.*", "", text)
    if not text or text.isspace():
        raise InputError(f"{path} line 1: the file is empty. Save or export it again.")
    return text


def read_lines(path: str | Path) -> Generator[str]:
    """A file's lines as they come, cut at MAX_LINE. Their text has yet to go through `clean`."""
    with opened(path) as file:
        encoding = _encoding(file.peek(_SIGNATURE), path)
        lines = io.TextIOWrapper(file, encoding, errors="surrogateescape")
        number = 0
        try:
            while line := lines.readline(MAX_LINE):
                number, length, rest = number + 1, len(line), line
                while len(rest) == MAX_LINE and rest[-1] != "\n":
                    length += len(rest := lines.readline(MAX_LINE))
                    check_size(length, f"{path} line {number}", MAX_BYTES)
                yield line
        except UnicodeError:
            raise _broken(path, number + 1, encoding) from None


def clean(text: str, path: str | Path, first_line: int = 1) -> str:
    """Mends bytes that were not UTF-8, and gives text that looks the same one spelling."""

    def at(position: int) -> str:
        return f"{path} line {first_line + text.count(chr(10), 0, position)}"

    def mend(run: re.Match[str]) -> str:
        if not re.search("[\udc80-\udcff]", run[0]):
            return run[0]
        # Western text has an accent here and there. Other scripts give long runs or symbols, and
        # nothing in the file tells which code page they are in.
        letters = run[0].encode(errors="surrogateescape").decode("cp1252", "replace")
        if not re.fullmatch(_WESTERN, letters):
            raise InputError(
                f"{at(run.start())}: the encoding is neither UTF-8, UTF-16 nor the Western Windows "
                "code page. Save the file as UTF-8."
            )
        return letters

    for character, what in (("\0", "a NUL character"), ("\x1b", "a terminal escape code")):
        if character in text:
            raise InputError(
                f"{at(text.index(character))}: there is {what}. Save the file as plain UTF-8 text."
            )
    if text.isascii():
        return text
    if re.search("[\udc80-\udcff]", text):
        text = re.sub(r"[^\0-\x7f]+", mend, text)
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\ufeff", "")


def plain_name(text: str) -> str:
    """A name rid of what escapes can spell: loose accents, half characters and terminal codes."""
    text = text.strip()
    if text.isascii() and text.isprintable():
        return text
    return unicodedata.normalize("NFC", re.sub("[\0\x1b\ud800-\udfff]", "\ufffd", text))


def check_size(size: int, path: str | Path, limit: int) -> None:
    if size > limit:
        raise InputError(f"{path} is over the size limit of {limit // 10**6} MB. Make it smaller.")


def too_deep(where: str) -> InputError:
    return InputError(f"{where}: nesting is deeper than the limit of {MAX_DEPTH}. Flatten it.")


def quoted(value: object) -> str:
    """A value from a file, short enough for a message."""
    text = str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + '"'


@contextmanager
def opened(path: str | Path) -> Iterator[io.BufferedReader]:
    try:
        with Path(path).open("rb") as file:
            yield file
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid file name"
        raise InputError(f"Cannot read {path}: {reason.lower()}. Check the path.") from None


def _encoding(start: bytes, path: str | Path) -> str:
    refuse_binary(start[:_SIGNATURE], str(path))
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in start[:4]]
    if zeros == [False, True] * 2:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False] * 2 else "utf-8-sig"


def _decode(data: bytes, path: str | Path) -> str:
    encoding = _encoding(data, path)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise _broken(path, line, encoding) from None
    # A declaration counts only now, since editors save as UTF-8 and leave it unchanged.
    if declared := re.match(rb"\s*<\?xml[^>]{0,99}encoding=.([\w-]+)", data):
        with suppress(LookupError, ValueError):
            return data.decode(declared[1].decode())
    return data.decode(encoding, "surrogateescape")


def _broken(path: str | Path, line: int, encoding: str) -> InputError:
    return InputError(
        f"{path} line {line}: the {encoding.upper()} text is damaged or cut off. "
        "Save the file again as UTF-8."
    )
