import json

import pytest

import acg_host as acg
from tests.formats.samples import links, refusal, rfc8345, te_link


def rate(generic):
    return {"te-bandwidth": {"generic": generic}}


CHEAP = te_link(
    "cheap",
    {
        "te-default-metric": 1,
        "te-igp-metric": 9,
        "te-delay-metric": 2500,
        "max-link-bandwidth": rate("0x1.2a05f2p+30"),
        "unreserved-bandwidth": [
            {"priority": 0} | rate("1250000000"),
            {"priority": 7} | rate("125"),
        ],
        "administrative-group": "00:00:00:04",
        "te-srlgs": {"value": [17, 18]},
    },
)
DEAR = te_link(
    "dear",
    {
        "te-default-metric": 5,
        "te-igp-metric": 1,
        "te-delay-metric": 900,
        "max-link-bandwidth": rate("12500000000"),
    },
)


@pytest.mark.parametrize(
    "constraint",
    [
        acg.Bound("delay", max="1ms"),
        acg.Bandwidth("1G"),
        acg.Bandwidth("10.1G", "capacity"),
        acg.Affinity(exclude_any=4),
        acg.Exclude(srlgs=[18]),
    ],
    ids=str,
)
def test_the_te_attributes_are_metrics_with_their_units(host, save, constraint):
    network = acg.read_network(save(rfc8345([CHEAP, DEAR])))
    assert host.solve(network, "A", "Bergen").links == ["cheap"]
    assert host.solve(network, "A", "B", constraints=[constraint]).links == ["dear"]


def test_a_link_needs_only_its_ends_and_is_one_way(host, save):
    network = acg.read_network(save(rfc8345([te_link("bare", None)])))
    assert (links(network), network.directed) == (["A -> B"], True)
    assert host.solve(network, "A", "B").cost == 1


def test_links_that_are_down_or_lead_nowhere_are_left_out_with_a_warning(save):
    down = te_link("off", {"admin-status": "down"})
    network = acg.read_network(save(rfc8345([down, DEAR, {"link-id": "to a peer"}])))
    assert network.link_names == ["dear"]
    assert len(network.remarks.warnings) == 2


def test_one_of_several_networks_is_chosen_by_its_id(save):
    data = json.loads(rfc8345([CHEAP]))
    (first,) = listed = data["ietf-network:networks"]["network"]
    listed.append(first | {"network-id": "optical", "ietf-network-topology:link": [DEAR]})
    path = save(json.dumps(data))
    assert "--where network-id=" in refusal(path)
    assert acg.read_network(path, where={"network-id": "Optical"}).link_names == ["dear"]
