"""`acg generate`."""

import contextlib
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from acg_host.model.errors import InputError


def generate(
    side: Annotated[
        int | None, Option("--grid", metavar="SIDE", min=2, max=1000, help="Default: 31.")
    ] = None,
    topology: Annotated[
        str | None, Option(metavar="NETWORK", help="Use this network's arcs instead of a grid.")
    ] = None,
    hops: Annotated[int, Option(min=2, max=1000, help="The length of the random walk.")] = 20,
    seed: Annotated[int, Option(min=0)] = 0,
    infeasible: Annotated[bool, Option("--infeasible", help="Make two bounds conflict.")] = False,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="A new file. Default: standard output.")
    ] = None,
) -> None:
    """Write a random instance, made as in the paper."""
    from acg_host import generator
    from acg_host.formats import read_network

    if side and topology:
        raise InputError("Give either --grid or --topology.")
    if topology:
        network = generator.weighted(read_network(topology), seed)
    else:
        network = generator.grid(side or 31, seed)
    request = (generator.infeasible if infeasible else generator.feasible)(network, hops, seed)
    if output is None:
        return generator.write(request, sys.stdout)
    try:
        with contextlib.ExitStack() as undo:  # half an instance could be taken for a whole one
            with output.open("x", newline="") as file:
                undo.callback(output.unlink)
                generator.write(request, file)
            undo.pop_all()
    except OSError as error:
        raise InputError(f"{output}: {error.strerror}. Name a new file in a folder.") from None
