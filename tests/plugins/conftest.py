import fcntl
import functools
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

BUILD = ROOT / "build"
TARGETS = {
    "go": ("go", [BUILD / "hop-range"]),
    "rust": ("cargo", [BUILD / "label-setting"]),
    "cpsat": ("make", [BUILD / "cpsat/bin/python", ROOT / "examples/cpsat/cpsat.py"]),
}


@pytest.fixture(scope="session")
def built():
    """Makes a target of plugins/Makefile, and gives the command of its plugin."""

    @functools.cache
    def make(target):
        with (ROOT / "plugins" / "Makefile").open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # tests run in several processes
            return subprocess.run(
                ["make", "-C", ROOT / "plugins", target, f"PYTHON={sys.executable}"],
                capture_output=True,
                text=True,
            )

    def command(target):
        toolchain, words = TARGETS[target]
        for program in ("make", toolchain):
            if not shutil.which(program):
                pytest.skip(f"{program} is not installed, so the {target} plugin cannot be built")
        done = make(target)
        assert done.returncode == 0, done.stdout + done.stderr
        return [str(word) for word in words]

    return command
