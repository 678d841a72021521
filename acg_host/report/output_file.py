"""The file that a page goes to."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from acg_host.model.errors import InputError


class OutputFile:
    """Refuses at once a path that cannot be written or that may be an input."""

    def __init__(self, path: Path, inputs: Iterable[str | Path]) -> None:
        self._path, self._is_input = path, False
        for name in inputs:
            self.protect(name)
        try:
            existed = path.exists()
            # A request file may name any file as its network, and has not been read yet.
            if path.is_file() and path.suffix.lower() not in (".html", ".htm"):
                with path.open("rb") as file:
                    if file.read(14).lower() not in (b"", b"<!doctype html"):
                        raise self._refusal("would overwrite a file that is not a web page")
            if not path.is_fifo():  # opening one would end its reader's wait
                path.open("a").close()
            if not existed:
                path.resolve().unlink()
        except OSError as error:
            raise self._refusal(f"cannot be written: {error.strerror}") from None

    def protect(self, name: str | Path) -> None:
        try:
            same = self._path.samefile(name)
        except (OSError, ValueError):
            same = os.path.normpath(name) == os.path.normpath(self._path)
        if same:
            self._is_input = True
            raise self._refusal("is one of the input files")

    def write(self, text: str) -> None:
        try:
            if not self._is_input:
                _write_whole(self._path, text)
        except OSError as error:
            raise self._refusal(f"cannot be written: {error.strerror}") from None

    def _refusal(self, why: str) -> InputError:
        return InputError(f"--report {self._path} {why}. Choose another path.")


def _write_whole(path: Path, text: str) -> None:
    """A full disk leaves the file as it was, where a plain file can be replaced in its folder."""
    special = path.is_symlink() or (path.exists() and not path.is_file())
    if special or not os.access(path.parent, os.W_OK):
        path.write_text(text, "utf-8")
        return
    draft = path.with_name(f".acg-{secrets.token_hex(8)}")
    try:
        draft.touch(exist_ok=False)
        if path.exists():
            shutil.copymode(path, draft)
        draft.write_text(text, "utf-8")
        try:
            draft.replace(path)
        except OSError:  # it is mounted, or another user's in a shared folder
            shutil.copyfile(draft, path)
    finally:
        draft.unlink(missing_ok=True)
