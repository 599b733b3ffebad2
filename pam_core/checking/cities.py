"""What the rules make of one city. The checkers work it out here, and never ask the Scenario as the solvers do."""

from pam_core.model.instance import City
from pam_core.model.scenario import Scenario


def need_of(rules: Scenario, city: City) -> int:
    return int(city.demand * (rules.sus_share if city.sus_share is None else city.sus_share) + 0.500000001)


def capacity_of(rules: Scenario, city: City) -> int:
    return int((rules.capacity if city.capacity is None else city.capacity) * rules.output_share + 1e-9)


def may_receive(rules: Scenario, city: City) -> bool:
    """Leaves out barred cities, which each checker treats in its own way."""
    return (
        city.candidate
        and (rules.allowed_hosts is None or city.id in rules.allowed_hosts)
        and (city.population or 0) >= rules.min_host_population
    )
