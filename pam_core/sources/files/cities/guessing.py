"""Which column stands for which figure, by its title and by what the file says about itself."""

import re
from collections import defaultdict
from collections.abc import Iterable

from pam_core.sources.files.cells import quoted
from pam_core.sources.files.cities.fields import BANDS, EXAMS, FIELDS
from pam_core.sources.files.tables.table import Table
from pam_core.sources.files.vocabulary.periods import latest, month_in
from pam_core.sources.files.vocabulary.titles import JOIN, ages_in, is_ratio, names_mammograph, sex_in, without_ages
from pam_core.text import Text, fold, listing, text

_WHOLE = re.compile(
    r"total|popula|pessoas|equipamentos|mamo?grafos$|valor$|(\w+ )?(19|20)\d\d( ?\w+)?$|[a-z]{3} \d\d$|"
    r"(qtd?e?|quant|quantidade)\b(?! estab)|(em )?uso$|existentes$|exames$|mamografias$|pacientes distintos$|"
    r"assiste?ncia me?dica|benef|taxa de cob"
)
_GREAT_REGIONS = {"1": "norte", "2": "nordeste", "3": "sudeste", "4": "sul", "5": "centro oeste"}
_BARE_REGION = re.compile(r"((nome|name|nm|no)( da)? )?regi(a?o|on)")
_SCREENING_AGES = range(40, 70)


def guess_fields(table: Table) -> dict[str, str]:
    """A field for the columns that show one. Of several periods, the latest. Parts of a whole take several columns."""
    if table.about.counts_plans and not table.roles.keys() & table.columns and (plans := _plan_columns(table)):
        return dict.fromkeys(plans, "private_plans")
    if table.about.gives_ratios:
        return {}
    guessed = {}
    for field in FIELDS:
        titles = [title for title in table.titled(field) if title in table.columns and not _is_part(title, field)]
        if titles := [title for title in titles if table.has_numbers(title)]:
            guessed[_best(titles)] = field
    subject = _subject(table)
    if subject != "population" and table.about.counts_people:
        guessed = {title: field for title, field in guessed.items() if field != "population"}
    if _counts_residents(table):
        for field, ages in BANDS.items():
            guessed |= dict.fromkeys(_band_columns(table, ages, women=True), field)
    if subject and subject not in guessed.values():
        guessed |= dict.fromkeys(_subject_columns(table, subject, guessed), subject)
    if "units" not in guessed.values():
        guessed |= dict.fromkeys(kinds_of_unit(table.columns), "units")
    ordered = {title: guessed[title] for title in table.columns if title in guessed}
    region = region_column(table, alone=not table.columns)
    return ordered | ({region: "region"} if region else {})


def region_column(table: Table, *, alone: bool = False) -> str | None:
    """A macro-region serves only `alone`. National tables also have a "Região": Norte, Nordeste and so on."""
    for title in table.titled("region") + (table.titled("wider_area") if alone else []):
        names = [(row.id, fold(name)) for row in table.rows if (name := row.texts.get(title))]
        is_great_region = all(name.removeprefix("regiao ") == _GREAT_REGIONS.get(code[0]) for code, name in names)
        if names and not (is_great_region and _BARE_REGION.fullmatch(fold(title)) and len(names[0][0]) == 7):
            return title
    return None


def kinds_of_unit(titles: Iterable[str]) -> list[str]:
    """TabNet's columns for each kind of mammography unit, which add up."""
    kinds = re.compile(r"comando simples|estereota|computadoriz|digital|analo?gic|convencional|tomossi?ntese")
    found = [title for title in titles if names_mammograph(title) and kinds.search(fold(title))]
    return [title for title in found if latest(title) == max(map(latest, found))]


def counts_women(table: Table, title: str) -> bool:
    """True only where the file says so: TabNet and SIDRA count both sexes unless asked not to."""
    return (sex_in(title) or table.about.sex or sex_in(" ".join(table.headings))) == "women"


def passed_over(table: Table, fields: Iterable[str]) -> list[Text]:
    """Why columns that look useful were not proposed."""
    used, notes = set(fields), []
    for field, band in BANDS.items():
        parts = [title for title in table.columns if (ages := ages_in(title)) and set(ages[0]) <= set(band)]
        women = [title for title in parts if counts_women(table, title)]
        covered = {age for title in women for age in ages_in(title)[0]}
        if not parts and table.about.sex == "women" and table.about.ages < set(band):
            women, covered = table.about.age_filters, table.about.ages
        missing = sorted(set(band) - covered)
        if field not in used and women and missing and _counts_residents(table):
            notes.append(
                text(
                    "{titles} was not used: “{field}” also needs ages {first}–{last}, which the file lacks.",
                    "{titles} não foi usada: para “{field}” faltam no arquivo as idades de {first}–{last} anos.",
                    titles=listing(map(quoted, women), 3),
                    field=FIELDS[field],
                    first=missing[0],
                    last=missing[-1],
                )
            )
    if not used and table.about.gives_ratios:
        notes.append(Text("The table holds rates, not counts.", "A tabela traz taxas ou percentuais, e não contagens."))
    elif not used and table.about.counts_people and (table.about.age_filters or any(map(ages_in, table.columns))):
        notes.append(
            Text(
                "The table is neither the whole population nor only women of the screening ages. Download it with "
                "sex “Feminino” and ages 40 to 69, a column for each band.",
                "A tabela não é a população inteira nem só as mulheres nas idades do rastreamento. Baixe-a com sexo "
                "“Feminino” e idades de 40 a 69 anos, com uma coluna por faixa etária.",
            )
        )
    if "region" not in used and (areas := table.titled("region") + table.titled("wider_area")) and "demand" not in used:
        unused = listing(map(quoted, areas))
        notes.append(text("Not used as health regions: {to}.", "Não usadas como regiões de saúde: {to}.", to=unused))
    return notes


def _counts_residents(table: Table) -> bool:
    """TabNet also counts exams, deaths and private plans by women's age."""
    return table.about.counts_people or not (table.about.period or table.about.says(r"\bbeneficia?rios por|\bsiscan\b"))


def _best(titles: list[str]) -> str:
    """The latest period, and within it the total, or else the last column."""

    def merit(title: str) -> tuple[object, ...]:
        words = fold(title).split()
        is_effective = "uso" in words or "aprovada" in words
        return latest(title), "medica" in words, words.count("total"), "sus" in words, is_effective

    return max(reversed(titles), key=merit)


def _band_columns(table: Table, band: range, *, women: bool) -> list[str]:
    """Columns of one period that cover the band, each age once."""
    groups: dict[str, dict[range, str]] = defaultdict(dict)
    for title in table.columns:
        ages = ages_in(title)
        if len(ages) == 1 and set(ages[0]) <= set(band) and (not women or counts_women(table, title)):
            groups[without_ages(title)][ages[0]] = title
    covering = {group: titles for group, columns in groups.items() if (titles := _cover(columns, band))}
    counts = [group for group in covering if not is_ratio(group)]
    return covering[_best(counts)] if counts else []


def _cover(columns: dict[range, str], band: range) -> list[str]:
    chosen, age = [], band.start
    while age < band.stop:
        widest = max((ages for ages in columns if ages.start == age), key=len, default=None)
        if widest is None:
            return []
        chosen.append(columns[widest])
        age = widest.stop
    return chosen


def _plan_columns(table: Table) -> list[str]:
    """As near to the women of the screening ages as the table allows. Dental plans pay for no mammogram."""
    if not table.about.says("taxa de cob"):
        for band in (_SCREENING_AGES, *BANDS.values()):
            if titles := _band_columns(table, band, women=False):
                return titles
    medical = [title for title in table.columns if "odont" not in fold(title) and not ages_in(title)]
    titles = [title for title in medical if sex_in(title) == "women"] or [
        title for title in medical if _is_whole(title, "private_plans")
    ]
    return [_best(titles)] if titles else []


def _subject(table: Table) -> str | None:
    """What the headings of a download say that all its numbers count."""
    about = table.about
    if about.counts_people:
        if about.filters("cor|rac?a|situa"):
            return None
        if not about.age_filters or covers_all_ages(about.age_filters[0].split(",")):
            return None if about.sex in ("women", "men") else "population"
        return next(
            (field for field, band in BANDS.items() if about.ages == set(band) and counts_women(table, "")), None
        )
    if about.names_mammographs or (about.counts_equipment and about.period):
        return None if about.says(r"\bestab\w* c\w* equip") else "units"
    if about.says(r"\bvalor (aprov|apres)"):
        return None
    # SISCAN's CSV may come with no heading, but nothing else spells its first title so.
    is_siscan = not table.headings and "munic de residencia" in map(fold, table.titled("name"))
    if table.by_residence and (is_siscan or about.says(r"\bmamografia")):
        return None if table.titled("done") else "resident_exams"
    return "done" if about.counts_events and about.says(r"\bmamografia") and about.period else None


def _subject_columns(table: Table, subject: str, taken: Iterable[str]) -> list[str]:
    if subject == "units" and (kinds := kinds_of_unit(table.columns)):
        return kinds
    titles = [title for title in table.columns if title not in taken and _is_whole(title, subject)]
    if subject == "population":
        titles = [title for title in titles if not adds_up_some_ages(table, title)]
    if subject in EXAMS and (yearly := [title for title in titles if not month_in(title)]):
        titles = yearly
    return [_best(titles)] if titles else []


def covers_all_ages(bands: Iterable[str]) -> bool:
    spans = [span for band in bands if not re.search("(?i)meno[rs]|under", band) for span in ages_in(band)]
    return set(range(5, 85)) <= {age for span in spans for age in span}


def adds_up_some_ages(table: Table, title: str) -> bool:
    """TabNet's "Total" is that of the columns shown. SIDRA's is of all ages."""
    bands = [other for other in table.columns if ages_in(other)]
    if not bands or title in bands or covers_all_ages(bands):
        return False
    return all(row.values[title] == sum(row.values[band] or 0 for band in bands) for row in table.rows)


def _is_part(title: str, field: str) -> bool:
    return bool(ages_in(title) or (field == "population" and sex_in(title)))


def _is_whole(title: str, subject: str) -> bool:
    """False for a column that holds one age, sex or kind out of several."""
    if _is_part(title, subject):
        return False
    return "percent" not in fold(title) and all(_WHOLE.match(fold(part)) for part in title.split(JOIN))
