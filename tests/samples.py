"""Instances that several test modules share."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pam_core.model import City, Instance


def tiny_instance():
    """Five made-up cities along one road, at km 0, 20, 50, 130 and 150."""
    rows = [("a", "Alfa", 600, 0, "West", 1), ("b", "Beta", 300, 20, "West", 0), ("c", "Gama", 200, 50, "West", 0),
            ("d", "Delta", 700, 130, "East", 0), ("e", "Épsilon", 100, 150, "East", 0)]  # fmt: skip
    cities = tuple(
        City(id, name, demand, -20.0, -44 + km / 160, region, units, population=demand * 10)
        for id, name, demand, km, region, units in rows
    )
    along = np.array([row[3] for row in rows], dtype=float)
    return Instance(cities, abs(along[:, None] - along), name="Tiny")


def reference_instance(test_data, name):
    """m51, m142 or mg853, read without the product's readers."""
    folder = test_data / "instances"
    table = pd.read_csv(folder / f"{name}.cities.csv", dtype={"id": str})
    pairs = pd.read_csv(next(folder.glob(f"{name}.distances.csv*")), dtype={"origin": str, "destination": str})
    km = pairs.pivot(index="origin", columns="destination", values="km").loc[table.id, table.id].fillna(0)
    return Instance(tuple(City(**row) for row in table.to_dict("records")), km.to_numpy(), name=name)


AWKWARD_NAMES = ["{{ 2+3 }}", "${x}`{% if", "</script><img src=x onerror=alert(1)>", "Pingo-d'Água", "=1+1"]


def awkward_instance():
    """The tiny instance under names that a template, a browser or a spreadsheet might act on."""
    tiny = tiny_instance()
    cities = [replace(city, name=name, region=name) for city, name in zip(tiny.cities, AWKWARD_NAMES, strict=True)]
    return Instance(cities, tiny.km, estimated=np.ones((5, 5), bool), name=AWKWARD_NAMES[2])


def write_files(folder, instance):
    """The instance as a cities file and a distances file."""
    columns = ["id", "name", "demand", "lat", "lon", "region", "units"]
    cities, distances = folder / "cities.csv", folder / "distances.csv"
    pd.DataFrame([vars(city) for city in instance.cities])[columns].to_csv(cities, index=False)
    pairs = [
        (home.id, site.id, instance.km[row, column])
        for row, home in enumerate(instance.cities)
        for column, site in enumerate(instance.cities)
    ]
    pd.DataFrame(pairs, columns=["origin", "destination", "km"]).to_csv(distances, index=False)
    return cities, distances


def without_libraries(folder, *names):
    """Environment variables under which they fail to load, as on a Windows that lacks one of their DLLs."""
    for name in names:
        (folder / f"{name}.py").write_text("raise ImportError('DLL load failed')")
    return {"PYTHONPATH": os.pathsep.join([str(folder), str(Path(__file__).parents[1])])}
