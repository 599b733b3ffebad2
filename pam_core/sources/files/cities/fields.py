"""The figures a column can stand for, and a guess at which one each does."""

import re
from collections import defaultdict

from pam_core.sources.files.decoding.cells import fold
from pam_core.sources.files.tables.table import Table
from pam_core.sources.files.vocabulary.titles import JOIN, ages_in, sex_in, without_ages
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
}
BANDS = {"women_40_49": range(40, 50), "women_50_69": range(50, 70), "women_70_74": range(70, 75)}


def guess_fields(table: Table) -> dict[str, str]:
    """A field for the columns that show one. Of several periods, the latest. Only age bands take several columns."""
    guessed = {}
    for field in FIELDS:
        if titles := [title for title in table.titled(field) if title in table.columns and not _is_part(title, field)]:
            guessed[_best(titles)] = field
    subject = _subject(table)
    if subject != "population" and _counts_people(table):
        guessed = {title: field for title, field in guessed.items() if field != "population"}
    # TabNet also counts exams and deaths by women's age.
    if _counts_people(table) or not _filters(table, "peri?odo"):
        for field, ages in BANDS.items():
            guessed |= dict.fromkeys(_band_columns(table, ages), field)
    if subject and subject not in guessed.values():
        titles = [title for title in table.columns if title not in guessed and _is_whole(title, subject)]
        if titles:
            guessed[_best(titles)] = subject
    return {title: guessed[title] for title in table.columns if title in guessed}


def counts_women(table: Table, title: str) -> bool:
    """True only where the file says so: TabNet and SIDRA count both sexes unless asked not to."""
    stated = sex_in(title) or sex_in(" ".join(_filters(table, "sex") or table.headings))
    return stated == "women"


def _filters(table: Table, kinds: str) -> list[str]:
    """The choices in headings like "Sexo: Feminino"."""
    pairs = (heading.partition(":") for heading in table.headings)
    return [choice for kind, _, choice in pairs if choice and re.match(kinds, fold(kind))]


def _year(title: str) -> int:
    return max(map(int, re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", title)), default=0)


def _best(titles: list[str]) -> str:
    """The latest period, and within it the total, or else the last column."""
    return max(
        reversed(titles), key=lambda title: (_year(title), fold(title).split().count("total"), "uso" in fold(title))
    )


def _band_columns(table: Table, band: range) -> list[str]:
    """Columns of one period that cover the band, each age once."""
    groups: dict[str, dict[range, str]] = defaultdict(dict)
    for title in table.columns:
        ages = ages_in(title)
        if len(ages) == 1 and set(ages[0]) <= set(band) and counts_women(table, title):
            groups[without_ages(title)][ages[0]] = title
    covering = {group: titles for group, columns in groups.items() if (titles := _cover(columns, band))}
    return covering[_best(list(covering))] if covering else []


def _cover(columns: dict[range, str], band: range) -> list[str]:
    chosen, age = [], band.start
    while age < band.stop:
        widest = max((ages for ages in columns if ages.start == age), key=len, default=None)
        if widest is None:
            return []
        chosen.append(columns[widest])
        age = widest.stop
    return chosen


def _counts_people(table: Table) -> bool:
    return bool(re.search(r"\bpopula(ca)?o\b", fold(" ".join(table.headings))))


def _subject(table: Table) -> str | None:
    """What the headings of a download say that all its numbers count."""
    if not _counts_people(table):
        return "units" if re.search(r"\bmamo?grafo", fold(" ".join(table.headings))) else None
    chosen = [choice for choice in _filters(table, "faixa|idade|grupo") if fold(choice) != "total"]
    if not chosen:
        return None if sex_in(" ".join(_filters(table, "sexo"))) in ("women", "men") else "population"
    ages = {age for choice in chosen for span in ages_in(choice) for age in span}
    return next((field for field, band in BANDS.items() if ages == set(band) and counts_women(table, "")), None)


def _is_part(title: str, field: str) -> bool:
    return bool(ages_in(title) or (field == "population" and sex_in(title)))


def _is_whole(title: str, subject: str) -> bool:
    """False for a column that holds one age, sex or kind out of several."""
    if _is_part(title, subject):
        return False
    whole = r"total|popula|pessoas|equipamentos|mamo?grafos$|valor$|(\w+ )?(19|20)\d\d( \w+)?$"
    return "percent" not in fold(title) and all(re.match(whole, fold(part)) for part in title.split(JOIN))
