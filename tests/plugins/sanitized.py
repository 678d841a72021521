"""A pytest plugin for `make sanitize`: the kernels in this process come from build/sanitized."""

import importlib.util
import sys
from pathlib import Path

BUILT = Path(__file__).parents[2] / "build" / "sanitized"
KERNELS = {
    ".".join([*file.parent.relative_to(BUILT).parts, file.name.partition(".")[0]]): file
    for file in BUILT.rglob("*.so")
}
assert KERNELS, "Run: make sanitize"


class SanitizedKernels:
    @staticmethod
    def find_spec(name, path=None, target=None):
        return (
            importlib.util.spec_from_file_location(name, KERNELS[name]) if name in KERNELS else None
        )


sys.meta_path.insert(0, SanitizedKernels)


def pytest_sessionfinish():
    for name, file in KERNELS.items():
        assert sys.modules[name].__file__ == str(file), f"{name} did not run under the sanitizers"
