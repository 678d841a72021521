"""`python -m acg_host.report REQUEST > FILE.svg` draws a request's map alone."""

import sys

import acg_host as acg
from acg_host.report import picture


def main(arguments: list[str]) -> None:
    request = acg.read(arguments[0]) if len(arguments) == 1 else None
    if not isinstance(request, acg.Request):
        raise acg.InputError("Give one request file: python -m acg_host.report REQUEST > FILE.svg")
    with acg.Host() as host:
        result = host.answer(request, acg.Options(split=True))
    sys.stdout.buffer.write(picture(request, result).encode())


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (acg.InputError, acg.PluginError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, acg.InputError) else 4)
