"""`python -m acg_host.report REQUEST > FILE.svg` draws a request's map alone."""

import sys

from acg_host.formats import read
from acg_host.host.host import Host
from acg_host.model.errors import InputError, PluginError
from acg_host.model.request import Options, Request
from acg_host.report import picture
from acg_host.runtime.command import as_command


def main(arguments: list[str]) -> None:
    request = read(arguments[0]) if len(arguments) == 1 else None
    if not isinstance(request, Request):
        raise InputError("Give one request file: python -m acg_host.report REQUEST > FILE.svg")
    with Host() as host:
        result = host.answer(request, Options(split=True))
    sys.stdout.buffer.write(picture(request, result).encode())


if __name__ == "__main__":
    with as_command():
        try:
            main(sys.argv[1:])
        except (InputError, PluginError) as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 4)
