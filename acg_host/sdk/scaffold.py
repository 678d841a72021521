"""Writes a new Python plugin from the files in templates/."""

import keyword
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from string import Template

from acg_host.model.errors import InputError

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
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if taken := [path.name for path in files if path.exists()]:
            raise InputError(f"{folder} already has {', '.join(taken)}. Name another folder.")
        for path, text in files.items():
            path.write_text(Template(text).substitute(names), "utf-8")
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Name another folder."
        ) from None
    return list(files)


def _module(name: str) -> str:
    """A file called random.py or numpy.py would hide that module from the plugin itself."""
    spec = None if name in sys.stdlib_module_names else find_spec(name)
    taken = keyword.iskeyword(name) or name in sys.stdlib_module_names or (spec and spec.origin)
    return f"{name}_plugin" if taken or name in ("test", "conftest") else name
