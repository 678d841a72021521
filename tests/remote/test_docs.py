import json
import shlex
import subprocess

from tests.support import ACG, ROOT, blocks, run_acg

PAGE = (ROOT / "docs" / "security.md").read_text()
PORT = "127.0.0.1:7070"


def test_the_commands_of_the_security_page_work_as_written(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    lines = (
        "".join(blocks("sh", PAGE)).replace("\\\n", "").replace(PORT, "127.0.0.1:0").splitlines()
    )
    *certs, serve, solve = (shlex.split(line)[1:] for line in lines)
    assert [run_acg(*words, cwd=tmp_path).returncode for words in certs] == [0] * 4
    with subprocess.Popen(
        [*ACG, *serve], cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            address = server.stdout.readline().split()[-1]
            (tmp_path / "remote.yaml").write_text(blocks("yaml", PAGE)[0].replace(PORT, address))
            done = run_acg(*solve, cwd=tmp_path)
        finally:
            server.terminate()
    assert "optimal, cost 10" in done.stdout
    for line in (tmp_path / "audit.jsonl").read_text().splitlines():
        assert all(f"`{key}`" in PAGE for key in json.loads(line))
