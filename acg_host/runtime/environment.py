"""What a launched plugin starts with: its variables, and a private folder for its socket."""

import contextlib
import json
import os
import re
import site
import sys
import tempfile
from pathlib import Path

from acg_host.contract import wire
from acg_host.runtime.entry import Entry

_INHERITED = ("PATH", "HOME", "LANG", "LC_ALL", "TMPDIR")
_FOR_OUR_PYTHON = ("PYTHONHOME", "LD_LIBRARY_PATH")  # it may not even start without them
# A socket's whole path must fit in about 100 bytes, and read the same as a URI and as a list.
_PLAIN_FOLDER = re.compile(r"[\w /.+=@~-]{1,60}", re.ASCII)


def variables(entry: Entry, socket: Path) -> dict[str, str]:
    our_python = entry.command[0] == sys.executable
    names = _INHERITED + _FOR_OUR_PYTHON * our_python
    environment = {name: os.environ[name] for name in names if name in os.environ}
    environment |= {"OPENBLAS_NUM_THREADS": "1", "PYTHONUNBUFFERED": "1", **entry.env}
    if our_python and (folders := _package_folders()):
        own = filter(None, [environment.get("PYTHONPATH")])
        environment["PYTHONPATH"] = os.pathsep.join([*own, *folders])
    environment[wire.ADDRESS_VARIABLE] = f"unix:{socket}"
    environment[wire.SETTINGS_VARIABLE] = json.dumps(entry.settings)
    return environment


def _package_folders() -> list[str]:
    """Where this process finds packages that a fresh interpreter would not.

    The working folder and a script's are left out unless something is installed there, so that no
    stray file can pose as a module.
    """
    named = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    listed = {Path(folder).resolve() for folder in named if folder}
    standard = {Path(folder).resolve() for folder in site.getsitepackages()}
    folders = []
    for entry in sys.path:
        with contextlib.suppress(OSError):
            folder = Path(entry).resolve()
            if folder not in standard and (folder in listed or any(folder.glob("*.dist-info"))):
                folders.append(str(folder))
    return folders


def make_private_folder() -> Path:
    """One that can hold a socket. Make it for each use, since a cleaner may remove an old one."""
    for base in (None, "/tmp", "/var/tmp"):
        with contextlib.suppress(OSError):
            if _PLAIN_FOLDER.fullmatch(base := base or tempfile.gettempdir()):
                return Path(tempfile.mkdtemp(prefix="acg-", dir=base))
    raise OSError("no temporary folder can be made. Set TMPDIR to a short, plain, writable path")
