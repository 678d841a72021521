"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Json = Annotated[bool, Option("--json", help="Print one JSON object a line.")]
PluginsFile = Annotated[
    Path | None, Option("--plugins", metavar="FILE", help="Plugins to launch or dial.")
]
Directed = Annotated[
    bool | None,
    Option(
        "--directed/--undirected",
        help="Whether each row of a link table is one arc (the default) or a two-way link.",
        show_default=False,
    ),
]
