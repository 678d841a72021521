"""Fuzzes one file reader with atheris: python -m tests.fuzz READER [SECONDS].

Only InputError may come out. An input that raises anything else is kept under build/fuzz, once for
each place that raised, and the run goes on. One that takes too long or too much memory ends it.
Either way the exit status is not 0.
"""

import importlib
import os
import pkgutil
import resource
import sys
import tempfile
import time
import traceback
from pathlib import Path

import atheris

MEMORY = 2 * 2**30  # bytes of address space
SLOWEST = 60  # seconds for one input

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each thread would reserve address space
import acg_host  # noqa: E402

with atheris.instrument_imports(include=["acg_host"]):
    from acg_host import formats
    from acg_host.model.errors import InputError
    from tests.fuzz.readers import READERS, feed

    for module in pkgutil.walk_packages(formats.__path__, "acg_host.formats."):
        importlib.import_module(module.name)


def confine(folder):
    """A request names other files, and a mutated one must not lead to any of this machine's."""
    allowed = (str(folder), str(Path(acg_host.__file__).parents[1]), sys.prefix, sys.base_prefix)

    def check(event, arguments):
        is_named = event == "open" and not isinstance(arguments[0], int)
        if is_named and not os.path.normpath(os.fsdecode(arguments[0])).startswith(allowed):
            raise FileNotFoundError(2, "No such file or directory")

    sys.addaudithook(check)


def main(reader, seconds="300"):
    kept = Path("build/fuzz", reader).resolve()
    (corpus := kept / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(READERS[reader].seeds):
        (corpus / f"seed-{number}").write_text(seed, "utf-8")
    scratch = tempfile.TemporaryDirectory()
    places, runs, start, used = set(), 0, time.monotonic(), time.process_time()

    def attempt(data):
        nonlocal runs
        runs += 1
        try:
            feed(reader, data, Path(scratch.name))
        except InputError:
            pass
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
            if place not in places:
                places.add(place)
                (kept / place).write_bytes(data)
                traceback.print_exc()
        if (spent := time.monotonic() - start) > float(seconds):
            print(
                f"{reader}: {runs} inputs in {spent:.0f} s, {time.process_time() - used:.0f} s "
                f"of CPU. Findings: {', '.join(sorted(places)) or 'none'}",
                flush=True,
            )
            scratch.cleanup()
            os._exit(bool(places))  # libFuzzer never returns

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    confine(scratch.name)
    options = [f"-timeout={SLOWEST}", f"-artifact_prefix={kept}/", "-verbosity=0"]
    atheris.Setup([sys.argv[0], str(corpus), *options], attempt)
    atheris.Fuzz()


if not 1 < len(sys.argv) < 4 or sys.argv[1] not in READERS:
    sys.exit(f"{__doc__}\nThe readers: {' '.join(READERS)}")
main(*sys.argv[1:])
