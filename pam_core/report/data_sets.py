"""Every data set that PAM can use, with its source, year and licence."""

from pam_core.report.tables import Table, make_table
from pam_core.sources.public.downloads import DataSet, status
from pam_core.text import Language, Text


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
    return make_table(language, Text("Data sets", "Conjuntos de dados"), columns, rows)


def _state(item: DataSet) -> Text:
    if item.bundled:
        return Text("built in", "incluído")
    if item.damaged:
        return Text("damaged: download again", "danificado: baixe de novo")
    return Text("downloaded", "baixado") if item.cached else Text("not downloaded", "não baixado")
