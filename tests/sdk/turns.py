"""A vendor's kind that uses attributes and references. Its note echoes all that it was sent."""

import json
from itertools import pairwise

from acg_host.sdk import Declaration, Kind, Predicate, Term, serve


class Turns(Predicate):
    """No forbidden turn, at most `max` changes of colour, and no node of the country `outside`."""

    declaration = Declaration("turns", [Kind("test.turns", max_count=1)])
    prefix_closed = True

    def check(self, arcs):
        [rule], heads = self.problem.rules, self.problem.topology.heads
        for one, other in rule.parameters.get("forbidden", ()):
            if any(a in one and b in other for a, b in pairwise(arcs)):
                return False
        if "outside" in rule.parameters:
            countries = rule.node_attributes["country"][heads[arcs]]
            if rule.parameters["outside"] in countries.tolist():
                return False
        colours = rule.link_attributes["colour"][arcs] if rule.max is not None else ()
        return sum(a != b for a, b in pairwise(colours)) <= (rule.max or 0)

    def explain(self, arcs):
        [rule] = self.problem.rules
        sent = {
            "ordered": rule.ordered,
            "parameters": rule.parameters,
            "links": {name: values.tolist() for name, values in rule.link_attributes.items()},
            "nodes": {name: values.tolist() for name, values in rule.node_attributes.items()},
        }
        return {"sent": [Term(text=json.dumps(sent))]}


if __name__ == "__main__":
    serve(Turns)
