"""The chosen columns against what their file says about itself: what was counted, of whom, and over how long."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from statistics import median

from pam_core.sources.files.cells import quoted
from pam_core.sources.files.cities.fields import BANDS, COUNTED, EXAMS, FIELDS, SCREENING_AGES, YEARLY, titles_by_field
from pam_core.sources.files.cities.known_figures import Known
from pam_core.sources.files.doubts import AS_WRITTEN, KEEP, Answers, Doubt
from pam_core.sources.files.tables.table import Table
from pam_core.sources.files.vocabulary.harmless import DIAGNOSTIC, PLACE_WORDS, WORDS, speaks_of_figures, stems
from pam_core.sources.files.vocabulary.periods import Period, months_in, periods_in
from pam_core.sources.files.vocabulary.titles import (
    KINDS_OF_UNIT,
    is_ratio,
    names_mammogram,
    names_mammograph,
    names_screening,
)
from pam_core.text import Text, fold, listing, text

HALVE = {"halve": Text("They count both sexes: take half, as an estimate", "Contam os dois sexos: estimar pela metade")}
LISTED = "listed-only"
_GO_ON = Text("It is the whole figure: use it as written", "A tabela está completa: usar como está")
_ONLY_THESE = Text(
    "It is whole for the cities listed: the others keep their figures",
    "Vale para as cidades listadas: as demais mantêm seus valores",
)
_DOWNLOAD_AGAIN = Text(
    "If the table is only a part, or counts something else, download it again with the right filters.",
    "Se a tabela for só uma parte, ou contar outra coisa, baixe-a de novo com os filtros certos.",
)


def with_subject_settled(table: Table, fields: Mapping[str, str], answers: Answers, *, lists_cities: bool) -> Table:
    """`lists_cities` is for PAM's own table of cities, whose title matters only if it speaks of the figures."""
    chosen = {field: titles for field, titles in titles_by_field(fields).items() if field in COUNTED}
    replaces_count = not lists_cities and not chosen.keys().isdisjoint(("units", "done"))
    lines = table.about.not_understood(_harmless_words(table, chosen, with_places=not replaces_count)) if chosen else []
    signs = [
        text("the file says {line}", "o arquivo diz {line}", line=f"“{line[:160]}”")
        for line in lines
        if not lists_cities or speaks_of_figures(line)
    ]
    signs += dict.fromkeys(sign for field, titles in chosen.items() for sign in _signs(table, field, titles))
    if signs:
        cause = text(
            "This may be only a part of {fields}, or something else: {signs}.",
            "Isto pode ser só uma parte de {fields}, ou outra coisa: {signs}.",
            fields=listing(text("“{it}”", "“{it}”", it=FIELDS[field]) for field in chosen),
            signs=listing(signs, 6),
        )
        readings = {AS_WRITTEN: _GO_ON} | ({LISTED: _ONLY_THESE} if replaces_count else {})
        answers.settle(Doubt("heading", cause, readings, remedy=_DOWNLOAD_AGAIN, formerly=("subject", "equipment")))
    both = [title for title, field in fields.items() if field in BANDS and not table.meanings[title].sex]
    if both and table.about.subject == "population" and table.about.period:
        cause = text(
            "The table is not filtered to women, so {titles} also count men.",
            "A tabela não foi filtrada para mulheres, e por isso {titles} contam também os homens.",
            titles=listing(map(quoted, both), 3),
        )
        if answers.settle(Doubt("sex", cause, HALVE | KEEP, "halve")) == "halve":
            return table.scaled(both, 0.5)
    return table


def _harmless_words(table: Table, chosen: Mapping[str, list[str]], *, with_places: bool) -> set[str]:
    words = set().union(*(WORDS[COUNTED[field]] for field in chosen))
    titles = [title for titles in chosen.values() for title in titles]
    if names_screening(" ".join([*table.headings, *titles])):
        words |= DIAGNOSTIC
    # A heading may name the other columns too, unless the chosen one is their total.
    if all(set(table.meanings[title].rest) - {"total"} for title in titles):
        words |= stems(" ".join(table.columns[:200]))
    if with_places:
        said, regions = fold(" ".join(table.headings)), table.titled("region")
        names = {name for row in table.rows for name in (row.name, *(row.texts.get(title, "") for title in regions))}
        words |= PLACE_WORDS | stems(" ".join(name for name in names if said and fold(name) in said))
    return words


def _signs(table: Table, field: str, titles: list[str]) -> Iterator[Text]:
    """What shows, in words that PAM knows, that the columns are not the whole figure."""
    about, named = table.about, " ".join(titles)
    whole = table.meaning_of_sum(titles)
    said = " ".join([*table.headings, named])
    if whole.sex == "men" or (whole.sex and field == "population"):
        yield Text("it counts one sex only", "conta só um dos sexos")
    needed = SCREENING_AGES if field in EXAMS else range(121) if field == "population" else BANDS.get(field)
    if needed and whole.ages and (whole.ages != set(needed) if field in BANDS else not whole.ages >= set(needed)):
        ages = {"first": min(whole.ages), "last": max(whole.ages)}
        yield text("it counts ages {first} to {last}", "conta as idades de {first} a {last} anos", **ages)
    if field in ("demand", "capacity"):
        return
    is_exams, is_download = field in EXAMS, bool(about.period or about.says("cnes"))
    other_things = "estab|odont|valor" if is_exams else "estab|odont"
    if is_download and (re.search(other_things, fold(named)) or (is_ratio(named) and field != "private_plans")):
        yield text("the column is {title}", "a coluna é {title}", title=quoted(titles[0]))
    names_it = {"units": names_mammograph, "done": names_mammogram}.get(COUNTED[field])
    if is_download and names_it and about.subject == COUNTED[field] and not names_it(said):
        yield Text("no filter keeps it to mammography", "nenhum filtro a restringe à mamografia")
    if field == "units" and len(set(KINDS_OF_UNIT.findall(fold(" ".join(table.headings))))) == 1:
        yield Text("it counts one kind only of mammography unit", "conta só um tipo de mamógrafo")
    # TabNet's "Período" names the months of a year that is still running. SISCAN and typed tables do not.
    years = () if about.filters("peri?odo") else whole.periods or periods_in(about.period)
    if is_exams and (date.today().year, None) in years:
        yield Text("its year is not over", "seu ano ainda não acabou")
    if field == "done" and table.by_residence and not table.titled("resident_exams"):
        yield Text("it counts exams where the women live", "conta os exames por residência")
    if field == "resident_exams" and is_download and not (table.by_residence or table.titled(field)):
        yield Text("it counts exams where they were done, not where the women live", "conta os exames por atendimento")


def with_periods_settled(
    table: Table, fields: Mapping[str, str], known: Mapping[str, Known], answers: Answers
) -> Table:
    """TabNet adds up the periods chosen. A stock then needs their average, and a flow a year's worth."""
    for field, titles in titles_by_field(fields).items():
        periods = list({period: None for title in titles for period in _periods_of(table, title, field)})
        if field == "private_plans" and "-" in table.about.period and len(periods) > 3:
            periods = [period for period in periods if (period[1] or 3) % 3 == 0]  # ANS counts each quarter.
        said = table.about.period or next((line for line in table.headings if periods_in(line)), "")
        names = {"titles": listing(map(quoted, titles), 3), "said": f" ({said[:160]})" if said else ""}
        if field in YEARLY and (months := months_in(periods)) not in (0, 12):
            cause = text(
                "Exams are counted by the year, but the months in {titles} are {count}{said}.",
                "Os exames são contados por ano, mas os meses de {titles} são {count}{said}.",
                count=months,
                **names,
            )
            key, reading, factor = "months", "yearly", 12 / months
            how = Text("Scale them to 12 months, as an estimate", "Estimar para 12 meses")
        elif (
            field not in YEARLY
            and field in COUNTED
            and len(periods) > 1
            and _may_be_a_sum(table, titles, field, len(periods), known)
        ):
            cause = text(
                "{titles} adds up {count} periods{said}, so each unit or person is counted {count} times.",
                "{titles} soma {count} períodos{said}, e cada aparelho ou pessoa é contado {count} vezes.",
                count=len(periods),
                **names,
            )
            key, reading, factor = "periods", "average", 1 / len(periods)
            how = Text("Take the average of the periods", "Usar a média dos períodos")
        else:
            continue
        scaled = table.scaled(titles, factor, decimals=6 if len(titles) > 1 and field in YEARLY else 0)
        label = text("{how}: {total} in all", "{how}: {total} ao todo", how=how, total=round(scaled.total(*titles)))
        if answers.settle(Doubt(key, cause, {reading: label} | KEEP, reading)) == reading:
            table = scaled
    return table


def _periods_of(table: Table, title: str, field: str) -> list[Period]:
    """Empty if the file does not say. The date of a plan is not the period of its demand."""
    about, own = table.about, list(table.meanings[title].periods)
    is_said = field in EXAMS or (
        field in YEARLY and (about.subject == "done" or about.says("demand|capaci|mensa|mestr"))
    )
    chosen = about.periods if is_said else [] if field in YEARLY else periods_in(about.period)
    if own and own[0][1]:
        return own
    return [period for period in chosen if not own or (period[0], None) in own or not period[0]] or own


def _may_be_a_sum(table: Table, titles: list[str], field: str, periods: int, known: Mapping[str, Known]) -> bool:
    """A table typed by hand may name the months that it holds for, without adding them."""
    values = {row.id: value for row in table.rows if (value := row.total(titles))}
    if field == "population":
        ratios = [value / people for city_id, value in values.items() if (people := known[city_id].population)]
        return not ratios or median(ratios) > 1.35
    return bool(values) and 2 * median(values.values()) > periods
