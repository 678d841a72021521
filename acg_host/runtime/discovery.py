"""Where plugins come from: the plugins file, installed packages, and the bundle."""

from importlib.metadata import entry_points
from pathlib import Path

from acg_host.runtime.entry import Entry, module_command
from acg_plugins.manifest import BUNDLED

ENTRY_POINT_GROUP = "acg_host.plugins"


def discover(file: str | Path | None = None) -> list[Entry]:
    """The entries of the file come first, since the earlier wins a tie."""
    installed = {
        point.name: Entry(point.name, module_command(point.module))
        for point in entry_points(group=ENTRY_POINT_GROUP)
    }
    for module, declaration in BUNDLED.items():
        name = declaration.name
        installed[name] = Entry(name, module_command(module), declaration=declaration)
    if file is None:
        return list(installed.values())
    from acg_host.runtime.plugins_file import read_plugins_file  # loads YAML

    return read_plugins_file(Path(file), installed)
