"""The examples of these pages, run as they are written, and every link in the docs."""

import re
import shlex
import subprocess
import sys

import pytest

from tests.support import ACG, ROOT, fenced

PAGES = [
    "README.md",
    *(f"docs/{p}.md" for p in ("files", "inventories")),
    *(f"docs/{p}.md" for p in ("command-line", "python", "plugins", "generic", "routes")),
]
PROGRAMS = {"acg": ACG, ".venv/bin/acg": ACG, "python": [sys.executable]}


@pytest.mark.parametrize("page", PAGES)
def test_examples(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    blocks = fenced((ROOT / page).read_text("utf-8"))
    assert {"console", "python"} & {language for language, _ in blocks}
    for language, text in blocks:
        if language in ("yaml", "csv") and text.startswith("# "):
            (tmp_path / text.split()[1]).write_text(text)
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
        for session in text.split("$ ")[1:] if language == "console" else ():
            command, _, shown = session.partition("\n")
            program, *arguments = shlex.split(command)
            done = subprocess.run(
                [*PROGRAMS[program], *arguments], cwd=tmp_path, capture_output=True, text=True
            )
            assert done.returncode in (0, 1), done.stderr
            pattern = ".*".join(re.escape(part.strip("\n")) for part in shown.split("..."))
            assert re.fullmatch(pattern, done.stdout.strip("\n"), re.S), done.stdout


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\(([^:#)]*)#?([^:)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
                slugs = [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
                assert anchor in slugs, f"{page.name}: {file}#{anchor}"
