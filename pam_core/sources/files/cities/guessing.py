"""Which columns stand for which figure, by their titles and by what the file says about itself."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping

from pam_core.sources.files.cells import quoted
from pam_core.sources.files.cities.fields import ADDITIVE, BANDS, COUNTED, EXAMS, FIELDS, SCREENING_AGES, YEARLY
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.tables.identity import is_total
from pam_core.sources.files.tables.table import Table
from pam_core.sources.files.vocabulary.harmless import DIAGNOSTIC, WORDS, is_harmless, names_figure
from pam_core.sources.files.vocabulary.headings import Headings
from pam_core.sources.files.vocabulary.meanings import Meaning, meaning_of
from pam_core.sources.files.vocabulary.periods import latest, months_in
from pam_core.sources.files.vocabulary.titles import (
    ages_in,
    is_ratio,
    names_kind_of_unit,
    names_mammogram,
    names_mammograph,
    names_screening,
    role_of,
    sex_in,
)
from pam_core.text import Text, fold, listing, text

_GREAT_REGIONS = {"1": "norte", "2": "nordeste", "3": "sudeste", "4": "sul", "5": "centro oeste"}
_BARE_REGION = re.compile(r"((nome|name|nm|no)( da)? )?regi(a?o|on)")
_OFFICES = re.compile(r"\b(regional|drs|crs|geres|micro\w*$)\b")
_IN_USE = r"\b(uso|use|ativos?|funciona\w*|aprovada|exames|medica)\b"
_OF_SOME_UNITS = re.compile(
    r"^(?!estab).*\b(sus|uso|(in)?(ativ|oper)|funcion|dispon|quebr|parad|manut|privad|pu?blic|mo?ve)"
)
_KINDS = "kinds"


def guess_fields(table: Table, answers: Answers | None = None, picked: Mapping[str, str] = {}) -> dict[str, str]:
    """A field for the columns that show one. Where several might, and nothing known decides, it asks.

    The fields of the columns already `picked` are not sought.
    """
    answers = answers or Answers()
    subject = _subject(table)
    guessed: dict[str, str] = {}
    others = [title for title in table.columns if table.roles.get(title, "private_plans") != "private_plans"]
    if table.parts.keys() >= set(others) and (plans := _columns_of(table, "private_plans", subject, answers)):
        return dict.fromkeys(plans, "private_plans")
    for field in (field for field in FIELDS if field not in ("region", "private_plans", *picked.values())):
        guessed |= {title: field for title in _columns_of(table, field, subject, answers) if title not in guessed}
    ordered = {title: guessed[title] for title in table.columns if title in guessed}
    return ordered | dict.fromkeys([] if "region" in picked.values() else _region_column(table, answers), "region")


def _subject(table: Table) -> str | None:
    """What the file says that all its numbers count."""
    about, said = table.about, " ".join([*table.headings, *table.columns[:200]])
    # SISCAN's CSV may come with no heading, but nothing else spells its first title so.
    if not table.headings and "munic de residencia" in map(fold, table.titled("name")):
        return "resident_exams"
    if about.subject == "done":
        is_exams = names_mammogram(said) and (about.period or table.by_residence or about.says("realizad|procedim"))
        return None if not is_exams else "resident_exams" if table.by_residence else "done"
    return about.subject if about.subject != "units" or about.period or names_mammograph(said) else None


def _is_understood(field: str, parts: Iterable[str]) -> bool:
    words = WORDS.get(COUNTED.get(field, ""), set())
    return all(
        role_of(part) in (EXAMS if field in EXAMS else [field])
        or _is_kind(part, field)
        or all(names_figure(rest, words) for rest in meaning_of([part], Headings(())).rest)
        for part in parts
    )


def _is_kind(part: str, field: str) -> bool:
    """One of the kinds of unit, or of mammogram, which add up."""
    if field in EXAMS:
        is_named = names_mammogram(part) and (names_screening(part) or not is_harmless(part, WORDS["done"]))
        return is_named and is_harmless(part, WORDS["done"] | DIAGNOSTIC)
    return field == "units" and names_kind_of_unit(part) and is_harmless(part, WORDS["units"])


def _may_be(table: Table, title: str, field: str, subject: str | None) -> bool:
    role, parts = table.roles.get(title), table.parts_of(title)
    if role == "done" and table.by_residence and not table.titled("resident_exams"):
        role = "resident_exams"
    if field in BANDS:
        is_people = subject == "population" or (not table.about.period and (sex_in(title) or not table.about.subject))
        is_named = ages_in(", ".join(parts)) or _is_understood(field, parts)
        return bool(role in (None, "population") and is_people and is_named and not is_ratio(title))
    if role or (field != "private_plans" and is_ratio(title)):
        return role == field
    is_subject = subject == field and _is_understood(field, parts[-1:] if title in table.parts else parts)
    return is_subject or (field == "units" and names_kind_of_unit(title))


def _columns_of(table: Table, field: str, subject: str | None, answers: Answers) -> list[str]:
    """Columns that differ only in period, sex, age or kind make one option."""
    groups: dict[tuple[str, ...], dict[str, Meaning]] = defaultdict(dict)
    for title in table.columns:
        if _may_be(table, title, field, subject) and table.has_numbers(title):
            meaning = table.meanings[title]
            groups[tuple(_KINDS if _is_kind(rest, field) else rest for rest in meaning.rest)][title] = meaning
    options = {
        rest: titles
        for rest, columns in groups.items()
        if (titles := _whole_figure(field, columns))
        and (field not in EXAMS or _KINDS not in rest or any(map(names_screening, titles)))
    }
    if not options:
        return []
    merits = {rest: _merit(table, field, rest, titles[0]) for rest, titles in options.items()}
    best = max(reversed(merits), key=merits.__getitem__)
    titles = options[best]
    # What sets the best apart is no guess if it is a total, the figure's own name or its kinds.
    own = [
        part
        for part in table.parts_of(titles[0])
        if not all(part in table.parts_of(each[0]) for each in options.values())
    ]
    is_whole = _KINDS in best or (own and all(is_total(part) or role_of(part) == field for part in own[:-1] or own))
    is_tied = any(
        merits[rest] == merits[best] and table.total(*each) != table.total(*titles) for rest, each in options.items()
    )
    is_unknown = any(not merits[rest][0] and len(table.parts_of(each[0])) > 1 for rest, each in options.items())
    if merits[best][0] and not is_tied and (is_whole or not is_unknown):
        return _units_in_use(table, titles, answers) if field == "units" else titles
    cause = text(
        "“{field}” may be in these columns, and PAM does not know which of them count.",
        "“{field}” pode estar nestas colunas, e o PAM não sabe quais delas contam.",
        field=FIELDS[field],
    )
    # Of two counts of one thing, such as the units that exist and those in use, only the better is offered.
    measure = table.parts_of(titles[0])[-1]
    is_count = titles[0] in table.parts and (role_of(measure) == field or titles[0] not in table.roles)
    named = {
        " … ".join(dict.fromkeys((each[0], each[-1]))): each
        for each in options.values()
        if not is_count or each[0].endswith(measure)
    }
    sizes = {name: text("{sum} in all", "{sum} ao todo", sum=table.total(*each)) for name, each in named.items()}
    return [title for name in answers.narrow(f"{field}-columns", cause, sizes) for title in named[name]]


def _merit(table: Table, field: str, rest: tuple[str, ...], title: str) -> tuple[object, ...]:
    """What is understood, then the latest period, SUS's, what is in use, the kinds, and the total."""
    meaning, words = table.meanings[title], " ".join(rest)
    is_dated = len(meaning.periods) == 1 and (field not in YEARLY or months_in(meaning.periods) == 12)
    return (
        _is_understood(field, table.parts_of(title)),
        latest(meaning.periods if is_dated else ()),
        "sus" in words.split(),
        bool(re.search(_IN_USE, words)),
        field == "private_plans" and (meaning.sex == "women", bool(meaning.ages)),
        _KINDS not in rest and names_mammograph(words),
        _KINDS in rest,
        words.split().count("total"),
        title in table.roles,
    )


def _units_in_use(table: Table, titles: list[str], answers: Answers) -> list[str]:
    """Beside a count of units, a smaller one of those that work, or of SUS's, may be the one to take."""
    best = table.meanings[titles[0]]
    others = [
        title
        for title, meaning in table.meanings.items()
        if title not in table.roles
        and meaning.periods == best.periods
        and _OF_SOME_UNITS.search(" ".join(meaning.rest))
        if table.total(title) < table.total(*titles)
    ]
    if not others or len(titles) > 1 or table.titled("demand") or re.search(r"\b(sus|total)\b", " ".join(best.rest)):
        return titles
    cause = Text("Which column counts the units in use for SUS?", "Qual coluna conta os mamógrafos em uso no SUS?")
    return [answers.pick("units", cause, [*titles, *others])]


def _whole_figure(field: str, columns: dict[str, Meaning]) -> list[str]:
    """The columns that make up the figure, with each month, sex and age once. Empty if they cannot."""
    spans = {meaning.periods for meaning in columns.values()}
    years = [span for span in spans if months_in(span) == 12]
    if field not in YEARLY or years or () in spans:
        spans = {max(spans if field not in YEARLY else years or [()], key=latest)}
    else:
        spans = {span for span in spans if len(span) == min(map(len, spans))}
        last_year = {span for span in spans if span[0][0] == max(span[0][0] for span in spans)}
        spans = last_year if sum(map(months_in, last_year)) == 12 else spans
    columns = {title: meaning for title, meaning in columns.items() if meaning.periods in spans}
    if field not in YEARLY:
        # Of two dates in one month, the last.
        columns = {title: each for each, title in {each: title for title, each in columns.items()}.items()}
    if field not in (*ADDITIVE, *YEARLY):
        return list(columns)[-1:]
    sexes = {meaning.sex for meaning in columns.values()}
    if field in BANDS or (field == "private_plans" and "women" in sexes):
        sexes = {"women"}
    columns = {title: each for title, each in columns.items() if each.sex in ({None} if None in sexes else sexes)}
    if field in BANDS:
        return _covering(columns, BANDS[field])
    if field == "private_plans" and len(sexes) == 1:
        for band in (SCREENING_AGES, *BANDS.values()):
            if titles := _covering(columns, band):
                return titles
    columns = {title: meaning for title, meaning in columns.items() if not meaning.ages} or columns
    whole = next(iter(columns.values())).covering(columns.values())
    return [] if field == "population" and (whole.sex or whole.ages) else list(columns)


def _covering(columns: dict[str, Meaning], band: range) -> list[str]:
    """Columns that hold each age of the band once, the widest first."""
    chosen, missing = [], set(band)
    for title, meaning in sorted(columns.items(), key=lambda column: -len(column[1].ages)):
        if meaning.ages and meaning.ages <= missing:
            chosen.append(title)
            missing -= meaning.ages
    return [] if missing else chosen


def _region_column(table: Table, answers: Answers) -> list[str]:
    """A health region before a regional office, and a macro-region only alone. A column's codes yield to its names."""
    by_grouping = {}
    wider, titles = table.titled("wider_area"), table.titled("region")
    titles += [title for title in wider if ("micro" in fold(title) if titles else not table.columns)]
    for title in titles:
        names = [(row.id, fold(name)) for row in table.rows if (name := row.texts.get(title))]
        # National tables also have a "Região": Norte, Nordeste and so on.
        is_great_region = all(name.removeprefix("regiao ") == _GREAT_REGIONS.get(code[0]) for code, name in names)
        if names and not (is_great_region and _BARE_REGION.fullmatch(fold(title)) and len(names[0][0]) == 7):
            first: dict[str, str] = {}
            grouping = bool(_OFFICES.search(fold(title))), *(first.setdefault(name, code) for code, name in names)
            if grouping not in by_grouping or not names[0][1].isdecimal():
                by_grouping[grouping] = title
    titles = [title for grouping, title in by_grouping.items() if not grouping[0]] or list(by_grouping.values())
    cause = Text("Which column holds the health regions?", "Qual coluna traz as regiões de saúde?")
    return [answers.pick("region", cause, list(by_grouping.values()))] if len(titles) > 1 else titles


def passed_over(table: Table, fields: Container[str]) -> Iterator[Text]:
    """Why columns of people that look useful are not among `fields`."""
    people = table.meanings if table.about.subject in (None, "population") else {}
    for field, band in BANDS.items():
        parts = {title: each for title, each in people.items() if each.ages and each.ages <= set(band)}
        missing = set(band).difference(*(each.ages for each in parts.values() if each.sex == "women"))
        if parts and missing and field not in fields:
            yield text(
                "{titles} was not used: “{field}” also needs ages {first}–{last} of women alone, which the file lacks.",
                "{titles} não foi usada: para “{field}” faltam as idades de {first}–{last} anos, só das mulheres.",
                titles=listing(map(quoted, parts), 3),
                field=FIELDS[field],
                first=min(missing),
                last=max(missing),
            )
