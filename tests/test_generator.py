from dataclasses import replace

import pytest

import acg_host as acg
from acg_host import generator
from tests.support import ROOT, json_lines, run_acg


def test_a_grid_has_the_papers_size_and_values():
    grid = generator.grid(31, 0)
    assert (len(grid.nodes), grid.arcs) == (961, 3720)
    assert (grid.metrics["cost"].min(), grid.metrics["metric_6"].max()) == (10, 100)


@pytest.mark.parametrize("seed", range(5))
def test_the_walk_is_feasible_and_the_capped_request_is_not(host, seed):
    grid = generator.grid(8, seed)
    walk = generator.walk(grid, 12, seed)
    assert host.answer(generator.feasible(grid, 12, seed)).cost <= grid.metrics["cost"][walk].sum()
    request = generator.infeasible(grid, 12, seed, host)
    assert host.answer(replace(request, constraints=request.constraints[:2])).status == "infeasible"


def test_the_command_writes_what_solve_reads_and_overwrites_nothing(host, tmp_path):
    file, ring = tmp_path / "one.csv", ROOT / "examples" / "ring.yaml"
    arguments = ["generate", "--topology", ring, "--hops", 4, "--seed", 2, "--output", file]
    assert run_acg(*arguments).returncode == 0
    request = generator.feasible(generator.weighted(acg.read_network(ring), 2), 4, 2)
    assert json_lines(run_acg("solve", file, "--json"))[0]["cost"] == host.answer(request).cost
    assert run_acg(*arguments).returncode == 2
