"""The figures that a column can stand for."""

from collections.abc import Mapping

from pam_core.model.instance import MAX_WEIGHT
from pam_core.text import Text

FIELDS: dict[str, Text] = {
    "demand": Text("Demand (exams a year)", "Demanda (exames por ano)"),
    "women_40_49": Text("Women aged 40–49", "Mulheres de 40 a 49 anos"),
    "women_50_69": Text("Women aged 50–69", "Mulheres de 50 a 69 anos"),
    "women_70_74": Text("Women aged 70–74", "Mulheres de 70 a 74 anos"),
    "units": Text("Installed units", "Mamógrafos instalados"),
    "capacity": Text("Capacity of a unit", "Capacidade por mamógrafo"),
    "candidate": Text("May host", "Pode ser sede"),
    "population": Text("Population", "População"),
    "done": Text("Exams done a year", "Exames feitos por ano"),
    "resident_exams": Text("Exams of its women a year", "Exames das moradoras por ano"),
    "sus_share": Text("Share on SUS (0 to 1)", "Parcela que depende do SUS (0 a 1)"),
    "weight": Text("Priority weight", "Prioridade (peso)"),
    "region": Text("Health region", "Região de saúde"),
    "private_plans": Text("People with a private plan (ANS)", "Beneficiários de planos de saúde (ANS)"),
}
"""All but the last, which becomes `sus_share`, are figures of a city."""
COORDINATES = {"lat": Text("Latitude", "Latitude"), "lon": Text("Longitude", "Longitude")}
BANDS = {"women_40_49": range(40, 50), "women_50_69": range(50, 70), "women_70_74": range(70, 75)}
SCREENING_AGES = range(40, 70)
EXAMS = ("done", "resident_exams")
"""By the place of the exam, and by the woman's home."""
YEARLY = (*EXAMS, "demand", "capacity")
"""These add up over the months. Any other figure is that of one moment."""
ADDITIVE = (*EXAMS, *BANDS, "demand", "units", "population", "private_plans")
COUNTED = {field: field for field in ADDITIVE} | dict.fromkeys(BANDS, "population")
COUNTED |= {"resident_exams": "done", "capacity": "demand"}
"""The fields that a heading may speak of, each with the one whose words it shares."""
FRACTIONS = {"sus_share": 1, "weight": MAX_WEIGHT}
"""The fields that need not be whole, with the most that each may be."""


def titles_by_field(fields: Mapping[str, str]) -> dict[str, list[str]]:
    titles: dict[str, list[str]] = {}
    for title, field in fields.items():
        titles.setdefault(field, []).append(title)
    return titles
