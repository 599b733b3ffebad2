"""The titles of columns that several tables have."""

from pam_core.model import Scenario
from pam_core.report import words
from pam_core.text import Text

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
HOST = Text("Host", "Sede")
UNDONE = Text("Exams left undone", "Exames por fazer")


def measured(scenario: Scenario, en: str, pt: str) -> Text:
    """A column title followed by the scenario's unit of travel."""
    symbol = words.measure_symbol(scenario.measure)
    return Text(f"{en} ({symbol})", f"{pt} ({symbol})")


def mean_trip(scenario: Scenario) -> Text:
    return measured(scenario, "Mean trip", "Viagem média")
