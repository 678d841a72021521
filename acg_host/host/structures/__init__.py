"""How each structure of solution is built from a request, and how its answer is read.

A new structure is a Formulation in a module here, and a line in FORMULATIONS.
"""

from acg_host.host.structures.formulation import Formulation
from acg_host.host.structures.path import PathFormulation
from acg_host.host.structures.spanning_tree import TreeFormulation
from acg_host.host.structures.subset import SubsetFormulation
from acg_host.model.problem import Structure

FORMULATIONS: dict[Structure, type[Formulation]] = {
    "path": PathFormulation,
    "spanning_tree": TreeFormulation,
    "subset": SubsetFormulation,
}
