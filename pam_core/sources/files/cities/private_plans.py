"""From ANS's count of people with a private plan to the share of each city's women who depend on SUS."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pam_core.errors import InputError
from pam_core.model import City, Source
from pam_core.sources.files.cells import naming
from pam_core.sources.files.cities.fields import BANDS, FIELDS
from pam_core.sources.files.cities.known_figures import Known, known_of
from pam_core.sources.files.tables.table import Table
from pam_core.sources.files.vocabulary.titles import is_ratio
from pam_core.text import Text, listing, text

_WOMEN_AMONG_PEOPLE = 0.51
_WOMEN_AMONG_THE_AGES = 0.525
_OTHER_AGES = Text(
    "PAM has no population to divide these beneficiaries by. Download the table for women aged 40 to 69, or with no "
    "filter of sex or age.",
    "O PAM não tem uma população pela qual dividir estes beneficiários. Baixe a tabela para as mulheres de 40 a 69 "
    "anos, ou sem filtro de sexo nem de idade.",
)
_NO_POPULATION = Text(
    "The population of these cities is not known. Download it (pam data fetch), or give a column of population first.",
    "A população destas cidades não é conhecida. Baixe-a (pam data fetch) ou envie antes uma coluna de população.",
)


def as_sus_share(table: Table, fields: Mapping[str, str], cities: Sequence[City]) -> tuple[Table, dict[str, str]]:
    """The table with a column of shares in place of those of beneficiaries, and the fields to match."""
    titles = [title for title, field in fields.items() if field == "private_plans"]
    if not titles:
        return table, dict(fields)
    is_rate = table.about.says("taxa de cob") or is_ratio(titles[0])
    _, sex, ages, _ = table.meaning_of_sum(titles)
    bands = [index for index, band in enumerate(BANDS.values()) if set(band) <= ages]
    known = known_of((row.id for row in table.rows), cities)
    with naming(table.name):
        if sex == "men" or (not is_rate and ages != {age for index in bands for age in list(BANDS.values())[index]}):
            raise InputError(_OTHER_AGES)
        people = {row.id: 100 if is_rate else _people(known[row.id], bands, sex == "women") for row in table.rows}
        if not any(people.values()):
            raise InputError(_NO_POPULATION)
    column, rows, crowded = FIELDS["sus_share"].en, [], []
    chosen = {city.id for city in cities}
    for row in table.rows:
        insured = row.total(titles)
        share = round(1 - insured / people[row.id], 4) if people[row.id] and insured is not None else None
        if share is not None and share <= 0:
            share = None
            crowded += [row.name] if row.id in chosen else []
        rows.append(replace(row, values=row.values | {column: share}))
    origin = _origin(table, is_rate=is_rate, of_women=sex == "women" and bool(ages))
    too_many = text(
        "ANS lists more beneficiaries than residents in {names}, as happens where an employer gives its own address. "
        "They were not used.",
        "A ANS lista mais beneficiários que moradores em {names}, como ocorre quando o empregador informa o próprio "
        "endereço. Não foram usados.",
        names=listing(crowded),
    )
    notes = (*table.notes, too_many) if crowded else table.notes
    others = {title: field for title, field in fields.items() if field not in ("private_plans", "sus_share")}
    columns = (*(title for title in table.columns if title not in titles), column)
    shares = replace(table, columns=columns, rows=tuple(rows), notes=notes, origin=origin)
    return shares, others | {column: "sus_share"}


def _people(known: Known, bands: list[int], only_women: bool) -> float:
    if bands:
        women = sum(known.women[band] for band in bands) if known.women else 0
        return women if only_women else women / _WOMEN_AMONG_THE_AGES
    return (known.population or 0) * (_WOMEN_AMONG_PEOPLE if only_women else 1)


def _origin(table: Table, *, is_rate: bool, of_women: bool) -> Source:
    description = text(
        "Share of women who depend on SUS: one minus {how}, from ANS's table {name}{period}.",
        "Parcela das mulheres que depende do SUS: um menos {how}, da tabela da ANS {name}{period}.",
        how=Text("the rate of coverage", "a taxa de cobertura")
        if is_rate
        else Text("beneficiaries ÷ residents", "beneficiários ÷ moradores"),
        name=table.name,
        period=f" ({table.about.period})" if table.about.period else "",
    )
    caveat = text(
        "The share who depend on SUS is an estimate: ANS counts plans, not people, by the address that the insurer "
        "gives{whom}.",
        "A parcela que depende do SUS é uma estimativa: a ANS conta vínculos, e não pessoas, pelo endereço que a "
        "operadora informa{whom}.",
        whom=""
        if of_women
        else Text(
            ", and this table is not only of women of the screening ages",
            ", e esta tabela não é só das mulheres nas idades do rastreamento",
        ),
    )
    return Source("population", description, caveat)
