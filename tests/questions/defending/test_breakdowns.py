import itertools
import random

import numpy as np

from pam_core.model import Assignment, City, Instance, Plan, Scenario, Status
from pam_core.questions.defending.breakdowns import breakdowns
from pam_core.questions.defending.of_plan import SolvedPlan
from tests.questions.defending.cases import proposal, time_budget
from tests.solving.brute_force import random_instance


def any_plan(seed):
    """Exams sent at random: the analysis must not rely on the plan being a good one."""
    chance = random.Random(seed)
    instance = random_instance(chance, "asymmetric", 7, 30)
    rules = Scenario(formulation="max-coverage", capacity=30, radius=35, split_demand=True, within_region=seed % 3 == 0)
    units = {city.id: city.units for city in instance.cities if city.units}
    room, trips = {key: 30 * count for key, count in units.items()}, []
    for home in instance.cities:
        waiting = home.demand
        for site in chance.sample(sorted(units), len(units)):
            if can_go(instance, rules, home.id, site) and (exams := min(waiting, room[site])):
                trips.append(
                    Assignment(home.id, site, exams, instance.km[instance.position[home.id], instance.position[site]])
                )
                waiting, room[site] = waiting - exams, room[site] - exams
    return SolvedPlan(instance, Plan(scenario=rules, status=Status.FEASIBLE, units=units, assignments=tuple(trips)))


def can_go(instance, rules, home, site):
    near = instance.km[instance.position[home], instance.position[site]] <= rules.radius
    return near and not (rules.within_region and instance.city(home).region != instance.city(site).region)


def test_the_loss_is_the_worst_shortage_of_any_set_of_cities():
    """Hall's theorem, with every set tried."""
    losses = []
    for seed in range(150):
        answer = any_plan(seed)
        served = {}
        for trip in answer.result.assignments:
            served[trip.city] = served.get(trip.city, 0) + trip.exams
        for each in breakdowns(answer, time_budget()):
            room = {key: 30 * (count - (key == each.host.id)) for key, count in answer.units.items()}
            shortages = [
                sum(served[home] for home in homes)
                - sum(
                    n
                    for site, n in room.items()
                    if any(can_go(answer.instance, answer.scenario, h, site) for h in homes)
                )
                for size in range(len(served) + 1)
                for homes in itertools.combinations(served, size)
            ]
            assert each.lost == max(shortages)
            assert bool(each.waiting) == bool(each.lost)
            losses.append((each.lost, each.displaced))
    assert any(0 < lost < displaced for lost, displaced in losses)


def test_others_change_host_to_make_room_and_the_cut_off_are_named():
    along = np.array([0.0, 50, 100, 400, 420])
    demands = [("a", 600), ("b", 900), ("c", 100), ("far", 500), ("near_far", 200)]
    instance = Instance(tuple(City(key, key, demand) for key, demand in demands), abs(along[:, None] - along))
    answer = proposal(instance, Scenario(units=4, capacity=1000, pinned={"a", "b", "c", "far"}))
    found = {each.host.id: each for each in breakdowns(answer, time_budget())}
    assert (found["a"].displaced, found["a"].lost) == (600, 0)
    assert (found["far"].lost, found["far"].cut_off) == (700, ("far", "near_far"))
