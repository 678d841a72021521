"""One network, written in many ways, gives the clean answer or a clear error and never another."""

import csv
import io
import json
import random
from decimal import Decimal

import networkx as nx

import acg_host as acg
from tests.formats.samples import rfc8345, te_link
from tests.formats.workbooks import workbook
from tests.support import seeds

NODES = ["Oslo", "New York", "Köln", "Le Havre", "Rome, IT", "pe-1"]
GROUPS = ["17", "21", "duct 7", "duct 8", "North Ring"]
ENDS = [("source", "target"), ("A-End", "Z-End"), ("Site A", "Site B"), ("From Node", "To Node")]
ENDS += [("A-End Device", "Z-End Device"), ("Local Router", "Remote Router"), ("Node 1", "Node 2")]
# For each metric its headings, and its units with how many of each make the first.
METRICS = {
    "cost": (["cost", "Cost", "Monthly Cost", "Link cost"], {"EUR": 1, "€": 1}),
    "delay": (
        ["delay", "Latency", "One-way delay"],
        {"ms": 1, "us": 1000, "µs": 1000, "s": "0.001"},
    ),
    "rate": (["bandwidth", "Capacity", "Speed", "BW"], {"Gbps": 1, "G": 1, "Mbit/s": 1000}),
}


def draw(rng):
    pairs = [*nx.utils.pairwise(NODES), *(rng.sample(NODES, 2) for _ in range(7))]
    return [
        {
            "ends": list(pair),
            "id": f"CKT-{number}",
            "cost": Decimal(rng.choice([rng.randint(1, 999), rng.randint(10, 40) * 100, 1234])),
            "delay": Decimal(rng.randint(1, 4000)) / rng.choice([10, 1000, 1000]),
            "rate": Decimal(rng.choice(["0.1", "1", "2.5", "10", "100", "100", "400"])),
            "groups": rng.sample(GROUPS, rng.choice([0, 0, 1, 2])) if number else GROUPS[:],
        }
        for number, pair in enumerate(pairs)
    ]


def clean(links):
    ends = ([NODES.index(link["ends"][side]) for link in links] for side in (0, 1))
    names = {"cost": "cost", "delay_ms": "delay", "bandwidth_gbps": "rate"}
    return acg.Network(
        NODES,
        *ends,
        {name: [link[key] for link in links] for name, key in names.items()},
        directed=False,
        link_names=[link["id"] for link in links],
        srlgs={g: [i for i, link in enumerate(links) if g in link["groups"]] for g in GROUPS},
    )


def metric_column(rng, metric, links, write):
    """A heading and its cells, with the unit in one of them."""
    headings, units = METRICS[metric]
    heading, unit = rng.choice(headings), rng.choice(list(units))
    if rng.random() < 0.6:
        form = rng.choice(["{} ({})", "{} [{}]", "{}\n({})", "{} in {}"])
        return form.format(heading, unit), [write(k[metric] * Decimal(units[unit])) for k in links]
    own = [rng.choice(list(units)) for _ in links]
    pairs = zip(links, own, strict=True)
    return heading, [f"{write(k[metric] * Decimal(units[u]))} {u}" for k, u in pairs]


def rows_of(rng, links, write):
    """The rows of a table, and how it must be read."""
    ends, options = rng.choice(ENDS), {"directed": False}
    if rng.random() < 0.2:
        ends = "Here", "There"
        options["column"] = {"source": "here", "target": "There"}

    def spaced(name):
        return name.replace(" ", rng.choice([" ", " ", "  ", "\xa0"])) + rng.choice(["", " "])

    columns = [(ends[side], [spaced(link["ends"][side]) for link in links]) for side in (0, 1)]
    columns += [metric_column(rng, metric, links, write) for metric in METRICS]
    columns.append((rng.choice(["Link ID", "Circuit"]), [link["id"] for link in links]))
    if rng.random() < 0.5:
        between = rng.choice(["|", "; ", ", "])
        columns.append(("SRLGs", [between.join(link["groups"]) for link in links]))
    else:
        padded = [link["groups"] + [""] * len(GROUPS) for link in links]
        columns += [(f"SRLG {i + 1}", [each[i] for each in padded]) for i in range(len(GROUPS))]
    extras = {"Start": "2025-01-31", "End": "2027-01-31", "Port": "et-0/0/1", "IP": "10.1.100.200"}
    extras |= {"Status": "Up", "Type": "Undirected"}
    chosen = rng.sample(sorted(extras), rng.randint(0, len(extras)))
    columns += [(heading, [extras[heading]] * len(links)) for heading in chosen]
    rng.shuffle(columns)
    headings = [heading for heading, _ in columns] + ["Note"]
    body = [[*row, ""] for row in zip(*(cells for _, cells in columns), strict=True)]
    if "Type" in chosen:
        del options["directed"]
    if "Status" in chosen:
        ghost = dict(zip(headings, body[0], strict=True)) | {ends[1]: NODES[-1], "Status": "down"}
        body.insert(1, list(ghost.values()))
        options["where"] = "status=up"
    total = ["Total" if heading == ends[0] else "" for heading in headings]
    above = [["Backbone, Q3"], []] * (rng.random() < 0.3)
    return [*above, headings, *body, *[total] * (rng.random() < 0.3)], options


def as_text(rng, links):
    separator = rng.choice(",,;\t")
    mark = "," if rng.random() < (0.8 if separator == ";" else 0.2) else "."
    thousands = rng.choice(["", "", " ", {",": ".", ".": ","}[mark]])

    def write(value):
        return f"{value.normalize():,f}".translate({ord(","): thousands, ord("."): mark})

    rows, options = rows_of(rng, links, write)
    csv.writer(file := io.StringIO(), delimiter=separator).writerows(rows)
    lines = file.getvalue().split("\r\n")
    slip = rng.random()
    if slip < 0.1:
        lines[-4:-2] = [line + '"' for line in lines[-4:-2]]  # ditto marks under Note
    elif slip < 0.2:
        lines[-3] = lines[-3].replace('"', "")
    return "\r\n".join(lines).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), options


def as_workbook(rng, links):
    rows, options = rows_of(rng, links, float)
    return workbook({"Read me": [["From the NMS"]], "Links": rows}), options


def as_graph(rng, links):
    graph = nx.MultiGraph()
    graph.add_nodes_from((node, {"lon": i, "lat": 50.5}) for i, node in enumerate(NODES))
    delay, factor = rng.choice([("delay_ms", 1), ("LatencyUs", 1000)])
    for link in links:
        values = {"cost": link["cost"], delay: link["delay"] * factor, "bw_gbps": link["rate"]}
        values = {key: float(value) for key, value in values.items()}
        groups = {"srlgs": link["groups"]} if link["groups"] else {}
        graph.add_edge(*link["ends"], name=link["id"], **values, **groups)
    if rng.random() < 0.5:
        return "\n".join(nx.generate_gml(graph)), {}
    return json.dumps(nx.node_link_data(graph, edges="edges")), {}


def as_rfc8345(rng, links):
    def attributes(link):
        rate = {"te-bandwidth": {"generic": float(link["rate"] * 125_000_000).hex()}}
        metrics = {"te-default-metric": int(link["cost"]), "te-srlgs": {"value": link["groups"]}}
        return metrics | {"te-delay-metric": int(link["delay"] * 1000), "max-link-bandwidth": rate}

    ways = [(link, link["ends"][::step]) for link in links for step in (1, -1)]
    return rfc8345([te_link(link["id"], attributes(link), *ends) for link, ends in ways]), {}


def test_no_dress_gives_another_answer(host, save):
    dresses, answered = [as_text] * 9 + [as_workbook, as_graph, as_rfc8345], 0
    for seed in seeds(30):
        rng = random.Random(seed)
        links = draw(rng)
        constraints = [
            acg.Bound("delay", max=f"{rng.choice([4, 40, 400])}ms"),
            acg.Bandwidth(rng.choice(["100M", "1G", "2500M"])),
            acg.Exclude(srlgs=[rng.choice(GROUPS)]),
        ]
        ends = rng.sample(NODES, 2)
        right = host.solve(clean(links), *ends, constraints=constraints)
        for dress in dresses:
            content, options = dress(rng, links)
            try:
                network = acg.read_network(save(content), **options)
                found = host.solve(network, *ends, constraints=constraints)
            except acg.InputError as error:
                assert dress is as_text, (seed, error)  # noqa: PT017
                assert "input line" in str(error), (seed, error)  # noqa: PT017
                continue
            answered += 1
            assert (found.status, found.cost) == (right.status, right.cost), (seed, content)
            assert sorted(network.metric("cost")) == sorted(clean(links).metric("cost")), seed
    assert answered > 0.75 * len(dresses) * len(seeds(30))
