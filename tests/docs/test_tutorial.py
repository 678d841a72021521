"""Follows docs/writing-a-plugin.md as a reader would."""

import re
import shlex
import subprocess
import sys

from tests.support import ACG, ROOT, fenced

PROGRAMS = {"acg": ACG, "pytest": [sys.executable, "-m", "pytest", "-q"]}


def test_the_tutorial_works_as_written(tmp_path):
    """A block that starts with a comment is that file. A console block shows lines of output."""
    text, folder, ran = (ROOT / "docs/writing-a-plugin.md").read_text(), tmp_path, []
    for language, block in fenced(text):
        if name := re.match(r"# (\S+)\n", block):
            (folder / name[1]).write_text(block)
        for step in block.split("$ ")[1:] if language == "console" else ():
            command, *shown = step.splitlines()
            program, *arguments = shlex.split(command)
            if program == "cd":
                folder /= arguments[0]
            else:
                output = run([*PROGRAMS[program], *arguments], folder)
                assert set(shown) <= set(output.splitlines()), output
                ran.append(program)
    assert ran.count("acg") >= 4
    assert "1 passed" in run([*PROGRAMS["pytest"], "test_ceiling.py"], folder)


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
