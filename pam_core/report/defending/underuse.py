"""The warnings on new units that would add little or be little used."""

from collections.abc import Iterator

from pam_core.model import Spending
from pam_core.questions.defending.solved import Solved
from pam_core.questions.defending.use import Use, little_added, little_used, uses
from pam_core.report import words
from pam_core.report.defending import labels
from pam_core.report.document import Section
from pam_core.report.headings import CITY, POPULATION, YEARLY_EXAMS
from pam_core.report.tables import Columns, tabulate
from pam_core.text import Language, Text, listing, percent, text


def use_warnings(answer: Solved, today: Solved | None, least_use: float) -> Iterator[Text]:
    if added := little_added(answer, today):
        yield text(
            "Buying {units} adds only {exams} a year, {share} of that capacity. The rest would only shorten trips, or "
            "stand idle.",
            "Comprar {units} acrescenta só {exams} por ano, {share} dessa capacidade. O resto só encurtaria viagens ou "
            "ficaria ocioso.",
            units=words.units(answer.bought),
            exams=words.exams(added.exams),
            share=words.share(added.share),
        )
    if weak := little_used(answer, least_use):
        places = (
            text("{town}, at {share}", "{town}, com {share}", town=labels.town(use.city), share=words.share(use.share))
            for use in weak
        )
        yield text(
            "Little used, under {least} of capacity: {places}.",
            "Pouco uso, abaixo de {least} da capacidade: {places}.",
            least=percent(least_use),
            places=listing(places, most=4),
        )


def use_section(answer: Solved, least_use: float, language: Language) -> Section:
    title = Text("Use of the new units", "Uso dos mamógrafos novos")
    under = text("Under {least}", "Abaixo de {least}", least=percent(least_use))
    columns: Columns[Use] = {
        CITY: lambda use: use.city.name,
        POPULATION: lambda use: use.city.population,
        labels.KINDS[Spending.NEW_UNITS]: lambda use: use.units,
        YEARLY_EXAMS: lambda use: use.exams,
        Text("Use (%)", "Uso (%)"): labels.use_percent,
        under: lambda use: words.yes_or_no(use.worth_having(least_use) < use.units),
    }
    method = Text(
        "A new unit's use is the exams that its city's installed units have no room for, as a share of its capacity.",
        "O uso de um mamógrafo novo são os exames que não cabem nos já instalados na cidade, em relação à capacidade.",
    )
    well_run = Text(
        "In a recommended plan, capacity is the output of a well-run unit.",
        "No plano recomendado, a capacidade é a produção de um mamógrafo bem usado.",
    )
    return Section(
        title,
        [method, well_run] if answer.recommended else [method],
        table=tabulate(language, title, uses(answer), columns),
        key="use",
    )


def least_use_outcome(before: Solved, after: Solved, least_use: float) -> Text:
    """What the search for a better used plan achieved, and what it proves."""
    least = percent(least_use)
    if not after.found or (after.units == before.units and little_used(after, least_use)):
        return text(
            "No plan was found with fewer units under {least} of use. Some places may have no other way to be served; "
            "that is not proven.",
            "Não foi achado plano com menos mamógrafos abaixo de {least} de uso. Pode ser que alguns lugares não "
            "tenham outro modo de ser atendidos; isso não está provado.",
            least=least,
        )
    if weak := little_used(after, least_use):
        return text(
            "Fewer units are little used, but no plan was found without those in {names}.",
            "Há menos mamógrafos com pouco uso, mas não foi achado plano sem os de {names}.",
            names=listing(use.city.name for use in weak),
        )
    if not after.new_units:
        return Text("No unit is worth buying on these terms.", "Nessas condições, não vale comprar nenhum mamógrafo.")
    reached = text(
        "Every new unit is used to at least {least}.", "Todo mamógrafo novo tem uso de pelo menos {least}.", least=least
    )
    if after.has_rule_of_use or after.scenario.unit_limits == before.scenario.unit_limits:
        return reached
    return text(
        "{reached} The sites that fell short were ruled out one by one (see Rules), so a better plan with that use "
        "may exist.",
        "{reached} Os locais que ficavam abaixo foram descartados um a um (veja Regras), e por isso pode existir um "
        "plano melhor com esse uso.",
        reached=reached,
    )
