"""Runs every compiled loop once, on a problem of three cities."""

import numpy as np

from pam_core.model import City, Instance, Scenario
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.proof.columns import Pricer
from pam_core.solving.proof.cuts import Areas
from pam_core.solving.proof.rows import Rows
from pam_core.solving.proof.subset_rows import violated_subset_rows
from pam_core.solving.search.beam_construction import DualPrices, beam_search, inward_order
from pam_core.solving.search.lns import LNS


def rehearse() -> None:
    cities = tuple(City(name, name, 1) for name in "abc")
    problem = build_problem(Instance(cities, np.ones((3, 3))), Scenario(units=2, capacity=2))
    LNS(problem, 0)
    pricer, per_site = Pricer(problem), np.zeros(problem.size)
    per_pair = np.zeros(len(pricer.city))
    penalties = Rows(pricer, ()).charges(np.zeros(0))[2]
    columns, _ = pricer.price(per_pair, per_site, 0.0, problem.min_units, problem.max_units, penalties)
    violated_subset_rows(pricer, columns, np.zeros(len(columns)), 0)
    Areas(pricer, per_pair, per_site)
    beam_search(problem, DualPrices(per_site, 0.0), inward_order(problem, 0), 1, 9.0)
