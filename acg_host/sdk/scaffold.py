"""Writes a new Python plugin from the files in templates/, with a copy of the SDK."""

import ast
import contextlib
import keyword
import re
import shutil
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from string import Template

from acg_host.model.errors import InputError

_PACKAGE = Path(__file__).parent.parent
_TEMPLATES = Path(__file__).parent / "templates"


def scaffold(folder: Path) -> list[Path]:
    """Names the plugin after the folder, and returns the files. Overwrites nothing."""
    words = re.findall("[a-z0-9]+", folder.resolve().name.lower())
    if not words or not words[0][0].isalpha():
        raise InputError(
            f"{folder}: the folder names the plugin, so start its name with a letter from a to z."
        )
    names = {"name": "-".join(words), "module": _module("_".join(words))}
    files = {
        folder / template.stem.replace("MODULE", names["module"]): template.read_text("utf-8")
        for template in sorted(_TEMPLATES.glob("*.template"))
    }
    copy = folder / "vendored_sdk"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if taken := [path.name for path in (*files, copy) if path.exists()]:
            raise InputError(f"{folder} already has {', '.join(taken)}. Name another folder.")
        with contextlib.ExitStack() as undo:  # a part would stand in the way of the next try
            for path, text in files.items():
                undo.callback(path.unlink, missing_ok=True)
                path.write_text(Template(text).substitute(names), "utf-8")
            undo.callback(shutil.rmtree, copy, ignore_errors=True)
            for file in _sdk_files():
                target = copy / file.relative_to(_PACKAGE.parent)
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(file.read_bytes())
            undo.pop_all()
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Name another folder."
        ) from None
    return [*files, copy]


def _sdk_files() -> set[Path]:
    """The modules that a running plugin imports, and their type stubs."""
    found, waiting = {_PACKAGE / "py.typed"}, [_PACKAGE / "sdk" / "__init__.py"]
    while waiting:
        if (file := waiting.pop()) in found or not file.is_file():
            continue
        found.add(file)
        waiting += [
            file.with_suffix(".pyi"),
            file.with_name("__init__.py"),
            _PACKAGE / "__init__.py",
        ]
        for module in _imports(ast.parse(file.read_bytes())) if file.suffix == ".py" else ():
            top, *rest = module.split(".")
            if top == _PACKAGE.name and rest:
                waiting.append(_PACKAGE.joinpath(*rest).with_suffix(".py"))
    return found


def _imports(node: ast.AST) -> Iterator[str]:
    """Each name that may be a module, but for those that only a type checker imports."""
    if isinstance(node, ast.ImportFrom) and node.module:
        yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child)


def _module(name: str) -> str:
    """A file called random.py or numpy.py would hide that module from the plugin itself."""
    spec = None if name in sys.stdlib_module_names else find_spec(name)
    taken = keyword.iskeyword(name) or name in sys.stdlib_module_names or (spec and spec.origin)
    return f"{name}_plugin" if taken or name in ("test", "conftest") else name
