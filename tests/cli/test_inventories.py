"""Files as operators save them give the right route, or say why not."""

import json
import resource

import pytest

from tests.cli.inventories import DUCTS, NARROW, REFUSED, RIGHT, STATUS, WARNED, gml, table
from tests.support import run_acg

ENDS = "--from OSL --to HEL"
BOTH_WAYS = f"--undirected {ENDS}"


def answer(acg, content, flags, ends=BOTH_WAYS):
    (only,) = acg(f"solve net {ends} {flags} --json", {"net": content}).answers
    return only


@pytest.mark.parametrize("case", RIGHT)
def test_the_answer_is_right(acg, case):
    content, flags, cost = RIGHT[case]
    found = answer(acg, content, flags)
    assert (found["status"], found["cost"]) == ("optimal" if cost else "infeasible", cost), found


@pytest.mark.parametrize("case", REFUSED)
def test_what_could_be_misread_is_refused(acg, case):
    content, flags, cause = REFUSED[case]
    printed = acg(f"solve net {BOTH_WAYS} {flags}", {"net": content})
    assert cause in printed.err
    assert not printed.out


@pytest.mark.parametrize("case", WARNED)
def test_a_doubt_is_in_the_json(acg, case):
    content, flags, cause = WARNED[case]
    (warning,) = answer(acg, content, flags)["warnings"]
    assert cause in warning


@pytest.mark.parametrize(
    ("links", "column", "cell"),
    [
        (NARROW, "Bandwidth (Gbps)", "100"),
        (NARROW, "Bandwidth (Mbit/s)", "100000"),
        (NARROW, "Mbps", "100000"),
        (NARROW, "Avoid sites", "STO"),
        (NARROW, "Max delay (us)", "7900"),
        (
            table("cost,bw,available_bandwidth", "2,999,60", "2,999,60", "30,999,100"),
            "min_available_bandwidth",
            "100",
        ),
        (table("Cost,Loss", "2,0.3%", "2,0.3%", "30,0.01%"), "max_loss", "0.004"),
    ],
)
def test_a_request_column_binds_and_an_ignored_one_is_in_the_json(acg, links, column, cell):
    files = {"net": links, "asks": f"Site A,Site B,{column},Owner\nOSL,HEL,{cell},Ann\n"}
    (found,) = acg("solve net --undirected --requests asks --json", files).answers
    assert found["cost"] == 30
    assert 'ignoring the column "Owner"' in found["warnings"][0]


@pytest.mark.parametrize(
    ("links", "keys"),
    [
        (DUCTS, "constraints: [{kind: exclude, srlgs: [31]}]"),
        (DUCTS, "constraints: [{kind: exclude, srlgs: [Duct 4]}]"),
        (
            table("Cost,Loss", "2,0.3%", "2,0.3%", "30,0.01%"),
            "constraints: [{kind: loss, max: 0.004}]",
        ),
        (STATUS, "where: {Status: up}"),
        (STATUS, "where: [Status=up]"),
        (table("Fee", 20, 20, 30), "column: {cost: Fee}"),
    ],
)
def test_a_request_file_has_the_same_keys(acg, links, keys):
    files = {"net": links, "ask.yaml": f"network: net\nsource: OSL\ntarget: HEL\n{keys}\n"}
    assert acg("solve ask.yaml --json", files).answers[0]["cost"] == 30


@pytest.mark.parametrize(
    ("heading", "cells", "cost"),
    [
        ("Type", ("Undirected",) * 3, 4),
        ("Type", ("Directed", "Undirected", "Directed"), None),
        ("Direction", ("both", "both", "one-way"), 4),
        ("Direction", ("Z->A", "A<-Z", "A->Z"), 4),
        ("Direction", ("forward", "reverse", "reverse"), 30),
        ("Bidirectional", ("no", "no", "yes"), 30),
        ("Type", ("fibre", "duplex", "radio"), None),
    ],
)
def test_a_direction_that_the_file_states_holds(acg, heading, cells, cost):
    rows = (f"{cost},{cell}" for cost, cell in zip((2, 2, 30), cells, strict=True))
    assert answer(acg, table(f"Weight,{heading}", *rows), "", "--from HEL --to OSL")["cost"] == cost


def test_a_table_that_looks_two_way_stays_directed_with_a_hint(acg):
    back = answer(acg, NARROW, "", "--from HEL --to OSL")
    assert back["status"] == "infeasible"
    assert "--undirected" in back["warnings"][0]
    assert "--undirected" in answer(acg, NARROW, "", ENDS)["warnings"][0]
    plain = NARROW.replace("A-End,Z-End", "source,target")
    assert not answer(acg, plain, "", ENDS)["warnings"]
    assert not answer(acg, NARROW, "--directed", ENDS)["warnings"]


def test_a_nested_graph_has_its_own_direction(acg):
    inner = (
        '<graph edgedefault="directed"><node id="y"/><node id="z"/><edge source="y" target="z"/>'
    )
    text = (
        f'<graphml><graph edgedefault="undirected"><node id="x"/><node id="group">{inner}'
        '</graph></node><edge source="y" target="x"/></graph></graphml>'
    )
    assert answer(acg, text, "", "--from x --to z")["cost"] == 2
    assert answer(acg, text, "", "--from z --to y")["status"] == "infeasible"


def test_the_labels_of_a_drawing_name_its_nodes(acg):
    text = """<graphml xmlns:y="urn:y"><key id="k" for="node" attr.name="NodeLabels"/><graph>
    <node id="n0"><data key="k"><y:Label><y:Label.Text>OSL</y:Label.Text></y:Label></data></node>
    <node id="n1"><data key="k"><y:Label Text="HEL"/></data></node>
    <edge source="n0" target="n1"/></graph></graphml>"""
    assert answer(acg, text, "")["nodes"] == ["OSL", "HEL"]


def test_an_answer_names_its_circuit_its_objective_and_their_units(acg):
    text = "Circuit,A-End,Z-End,Cost (EUR),Delay (ms),IGP\nC7,OSL,HEL,3,8,1\nC8,OSL,HEL,6,1.5,1\n"
    flags = "--max delay=2 --labels 1"
    found = answer(acg, text, flags)
    assert (found["links"], found["units"][found["objective"]]) == (["C8"], "EUR")
    out = acg(f"solve net {BOTH_WAYS} {flags}").out
    for words in ("optimal, cost 6 EUR", "link C8", "1.5 ms", "OSL -> HEL (C8)"):
        assert words in out
    assert answer(acg, text, "--avoid-link C7")["links"] == ["C8"]
    assert (
        "link #2" in acg(f"solve net {ENDS}", {"net": "from,to,cost\nOSL,HEL,2\nOSL,HEL,1\n"}).out
    )


def test_a_derived_metric_is_marked(acg):
    printed = acg(f"solve net {ENDS} --minimize delay --max distance=900", {"net": gml("", "", "")})
    assert "ms (derived)" in printed.out.splitlines()[0]
    assert "distance <= 900 (derived)" in printed.out
    rows = acg("solve net --requests asks", {"asks": "from,to,max_delay\nOSL,HEL,9\nOSL,HEL,1\n"})
    assert rows.out.count("(on derived delay)") == 2
    assert acg(f"solve net {ENDS} --max delay=9 --alternatives 2").out.count("ms (derived):") == 2


def test_inspect_gives_each_column_its_role(acg):
    text = table("Circuit ID,Cost (EUR),,SRLG 1,Vendor,Spare", *["C1,2,x,4,Acme,"] * 3)
    facts = json.loads(acg("inspect net --json", {"net": text}).out)
    assert [tuple(column.values()) for column in facts["columns"]] == [
        ("A-End", "source", ""),
        ("Z-End", "target", ""),
        ("Circuit ID", "name", ""),
        ("Cost (EUR)", "metric", "cost_eur"),
        ("column 5", "skipped", "it has no heading"),
        ("SRLG 1", "srlg", ""),
        ("Vendor", "skipped", 'text, such as "Acme"'),
        ("Spare", "skipped", "it is empty"),
    ]
    assert "Vendor       skipped" in acg("inspect net").out


def test_a_row_of_millions_of_commas_is_refused_in_little_memory(tmp_path):
    (file := tmp_path / "commas.csv").write_text(f"from,to,cost\na,b,1{',' * 30_000_000}\n")
    cap = (2 * 1024**3,) * 2
    done = run_acg("inspect", file, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, cap))
    assert done.returncode == 2
    assert "line 2: a line has 1,000,000 characters or more" in done.stderr
