"""Every data set that PAM can use, with its source, year and licence."""

from collections.abc import Iterator

from pam_core.report import words
from pam_core.report.headings import UNITS
from pam_core.report.tables import Row, Table, make_table
from pam_core.sources.datasus import saved
from pam_core.sources.datasus.codes import months_in_words, name_of
from pam_core.sources.datasus.equipment import Equipment
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.downloads import DataSet, status
from pam_core.text import Language, Text, text

_DOWNLOADED = Text("downloaded", "baixado")


def data_set_table(language: Language) -> Table:
    columns = [
        Text("Data set", "Dados"),
        Text("Status", "Situação"),
        Text("Year", "Ano"),
        Text("Licence", "Licença"),
        Text("Source", "Fonte"),
    ]
    listed = sorted(status(), key=lambda item: not item.cached)
    rows = [[item.title, _state(item), item.year, item.licence, item.source] for item in listed]
    ready = sum(item.cached for item in listed)
    rows[ready:ready] = _from_datasus()
    return make_table(language, Text("Data sets", "Conjuntos de dados"), columns, rows)


def mobile_units_table(equipment: Equipment, language: Language) -> Table:
    columns = [Text("Mobile unit of", "Unidade móvel de"), Text("CNES", "CNES"), UNITS, Text("For SUS", "Atende o SUS")]
    rows: list[Row] = [
        [name_of(unit.city), unit.establishment, unit.in_use, words.yes_or_no(unit.for_sus)]
        for unit in equipment.mobile
    ]
    return make_table(language, Text("Mobile units", "Mamógrafos móveis"), columns, rows)


def _from_datasus() -> Iterator[list[Text]]:
    def row(state: str, title: Text, period: Text, system: str) -> list[Text]:
        named = words.noted(title, STATES[state])
        source = text("{name}, Ministry of Health (DATASUS)", "{name}, Ministério da Saúde (DATASUS)", name=system)
        return [named, _DOWNLOADED, period, Text("public statistics", "estatísticas públicas"), source]

    for state in STATES:
        for equipment in saved.equipments(state):
            yield row(state, UNITS, months_in_words(equipment.month), "CNES")
        for year in saved.years(state):
            if production := saved.production(state, year):
                yield row(state, Text("Exams by home", "Exames por residência"), production.period, "SIA-SUS")


def _state(item: DataSet) -> Text:
    if item.bundled:
        return Text("built in", "incluído")
    if item.damaged:
        return Text("damaged: download again", "danificado: baixe de novo")
    if item.setback:
        return Text("tried, not usable", "tentado, sem sucesso")
    return _DOWNLOADED if item.cached else Text("not downloaded", "não baixado")
