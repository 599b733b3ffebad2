"""The reference instances and their known results, read from the folder that PAM_TEST_DATA names."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from pam_core import City, Formulation, Instance, Scenario, load_files

# name: instance, units, capacity
CASES = {
    "m1": ("m51", 16, 5069),
    "m2": ("m51", 16, 6758),
    "m3": ("m51", 12, 6758),
    "m4": ("m142", 55, 5069),
    "m5": ("m142", 44, 5069),
    "m6": ("m142", 55, 6758),
    "m7": ("m142", 33, 6758),
}


@dataclass(frozen=True)
class Published:
    """A line of Table 1 in Corrêa et al. Where there is excess, model 1 is infeasible and `objective` is model 2's."""

    objective: int
    radius: int = 60
    excess: int = 0


TABLE_1 = {
    1: Published(713),
    2: Published(881, 32, 1),
    3: Published(751),
    4: Published(651),
    5: Published(664),
    6: Published(944, 30, 1),
    7: Published(787),
    8: Published(820),
    9: Published(715),
    10: Published(1074, 31, 1),
    11: Published(1006),
    12: Published(1461, 19, 3),
    13: Published(1026),
    14: Published(1202, 19, 1),
    15: Published(1091),
    16: Published(954),
    17: Published(1034),
    18: Published(1211, 20, 1),
    19: Published(1031),
    20: Published(1005),
}


def data_folder() -> Path:
    folder = os.environ.get("PAM_TEST_DATA")
    if not folder:
        raise SystemExit("Set PAM_TEST_DATA to the folder of reference data.")
    return Path(folder)


@cache
def reference(name: str) -> Instance:
    """m51, m142 or mg853."""
    folder = data_folder() / "instances"
    return load_files(folder / f"{name}.cities.csv", next(folder.glob(f"{name}.distances.csv*")))


def case(name: str, formulation: str) -> tuple[Instance, Scenario]:
    instance, units, capacity = CASES[name]
    return reference(instance), Scenario(formulation=Formulation(formulation), units=units, capacity=capacity)


def or_library(folder: Path, number: int, formulation: str) -> tuple[Instance, Scenario]:
    """An instance of Beasley's pmedcap1.txt, with distances rounded down and the radius of Table 1."""
    numbers = map(int, next(folder.glob("mirror/**/pmedcap1.txt")).read_text().split()[1:])
    for _ in range(number):
        _, _, size, units, capacity = (next(numbers) for _ in range(5))
        rows = np.array([[next(numbers) for _ in range(4)] for _ in range(size)])
    km = np.floor(np.linalg.norm(rows[:, None, 1:3] - rows[:, 1:3], axis=2))
    cities = tuple(City(str(id), str(id), int(demand)) for id, _, _, demand in rows)
    radius = TABLE_1[number].radius
    scenario = Scenario(formulation=Formulation(formulation), units=units, capacity=capacity, radius=radius)
    return Instance(cities, km, name=f"pmedcap1 {number}"), scenario
