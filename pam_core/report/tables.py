"""A table in one language, for pages, spreadsheets and reports alike, and the columns that several tables have."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from pam_core.model.scenario import Scenario
from pam_core.report import words
from pam_core.text import Language, Text, number

Cell = str | int | float | Decimal | date | None
Row = list[Cell | Text]

CODE = Text("Code", "Código")
CITY = Text("City", "Cidade")
REGION = Text("Health region", "Região de saúde")
UNITS = Text("Units", "Mamógrafos")
CAPACITY = Text("Capacity", "Capacidade")
DEMAND = Text("Demand (exams/year)", "Demanda (exames/ano)")
SERVED = Text("Cities served", "Cidades atendidas")
COVERED = Text("Exams covered (%)", "Exames cobertos (%)")
EXAMS = Text("Exams", "Exames")
YEARLY_EXAMS = Text("Exams/year", "Exames/ano")
BASIS = Text("Distance", "Distância")
GOES_TO = Text("Goes to", "Vai para")
NOTE = Text("Note", "Observação")
RESULT = Text("Result", "Resultado")
REAIS = Text("R$ a year", "R$ por ano")
POPULATION = Text("Population", "População")


@dataclass(frozen=True)
class Table:
    """Counts are ints; trips and percentages are floats with one decimal; reais are Decimals, with two."""

    title: str
    columns: list[str]
    rows: list[list[Cell]]

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float | Decimal) for row in self.rows)

    def without(self, *titles: str) -> "Table":
        kept = [index for index, column in enumerate(self.columns) if column not in titles]
        return Table(self.title, [self.columns[i] for i in kept], [[row[i] for i in kept] for row in self.rows])


def written(cell: Cell, language: Language) -> str:
    """The cell as text, in the number and date formats of the language."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, date):
        return cell.strftime("%d/%m/%Y" if language == "pt" else "%Y-%m-%d")
    if isinstance(cell, Decimal):
        return number(float(cell), language, 2)
    return number(cell, language, 1 if isinstance(cell, float) else 0)


def make_table(language: Language, title: Text, columns: list[Text], rows: Sequence[Sequence[Cell | Text]]) -> Table:
    def plain(cell: Cell | Text) -> Cell:
        if isinstance(cell, Text):
            return cell(language)
        return round(cell, 1) if isinstance(cell, float) else cell

    return Table(title(language), [column(language) for column in columns], [list(map(plain, row)) for row in rows])


def measured(scenario: Scenario, en: str, pt: str) -> Text:
    """A column title followed by the scenario's unit of travel."""
    symbol = words.measure_symbol(scenario.measure)
    return Text(f"{en} ({symbol})", f"{pt} ({symbol})")


def covered_percent(served: int, demand: int) -> float:
    """Rounded down, so that 100 means everyone."""
    return 1000 * served // demand / 10 if demand else 100.0
