"""Runs every compiled loop once, on a problem of three cities."""

import numpy as np

from pam_core.model.instance import City, Instance
from pam_core.model.scenario import Scenario
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.proof.columns import Network
from pam_core.solving.proof.crowds import overused_crowds
from pam_core.solving.proof.cuts import Areas
from pam_core.solving.proof.rows import Rows
from pam_core.solving.search.improver import Improver
from pam_core.solving.search.tiling import Prices, inward_order, tile


def rehearse() -> None:
    cities = tuple(City(name, name, 1) for name in "abc")
    problem = build_problem(Instance(cities, np.ones((3, 3))), Scenario(units=2, capacity=2))
    Improver(problem, 0)
    network, per_site = Network(problem), np.zeros(problem.size)
    per_pair = np.zeros(len(network.city))
    fines = Rows(network, ()).charges(np.zeros(0))[2]
    columns, _ = network.price(per_pair, per_site, 0.0, problem.min_units, problem.max_units, fines)
    overused_crowds(network, columns, np.zeros(len(columns)), 0)
    Areas(network, per_pair, per_site)
    tile(problem, Prices(per_site, 0.0), inward_order(problem, 0), 1, 9.0)
