"""Runs every compiled loop once, on a problem of three cities."""

import numpy as np

from pam_core.instance import City, Instance
from pam_core.scenario import Scenario
from pam_core.solving.auto.areas import Areas
from pam_core.solving.auto.improver import Improver
from pam_core.solving.auto.tree import Tree
from pam_core.solving.problem import build_problem


def rehearse() -> None:
    cities = tuple(City(name, name, 1) for name in "abc")
    problem = build_problem(Instance(cities, np.ones((3, 3))), Scenario(units=2, capacity=2))
    Improver(problem, 0)
    tree = Tree(problem, None)
    tree.step()
    Areas(tree.network, np.zeros(len(tree.network.city)), np.zeros(problem.size))
