"""Today's need, capacity in reach and output in sentences and a table, and the units just outside the selection."""

from pam_core.model import Instance
from pam_core.report import words
from pam_core.report.document import Figure
from pam_core.report.headings import REGION, UNITS
from pam_core.report.outcome import Outcome
from pam_core.report.tables import Row, Table, covered_percent, make_table
from pam_core.report.today.balance import Balance, Limit, balance_of
from pam_core.sources import network
from pam_core.sources.public.bundled import STATE_BY_CODE
from pam_core.sources.public.provenance import EXAMS_DONE
from pam_core.sources.selection.crossings import Crossing
from pam_core.text import Language, Text, alphabetical, joined, listing, text

DID = Text("SUS did", "O SUS fez")
IN_YEAR = text(" in {year}", " em {year}", year=str(network.YEAR))
_LIMITS = {
    Limit.DISTANCE: Text("distance", "distância"),
    Limit.MACHINES: Text("machines", "aparelhos"),
    Limit.OUTPUT: Text("output", "produção"),
}
WHERE_BILLED = Text(
    "“SUS did” counts screening and diagnostic mammograms where they were billed, not where the women live. Beside "
    "the need it holds for a state, roughly for a region, and not for a city. It leaves out exams paid by private "
    "plans.",
    "“O SUS fez” conta as mamografias de rastreamento e diagnósticas onde foram faturadas, e não onde as mulheres "
    "moram. Ao lado da necessidade, vale para um estado, aproximadamente para uma região, e não vale para uma cidade. "
    "Não inclui exames pagos por planos de saúde.",
)
BALANCE_COLUMNS = [
    UNITS,
    Text("Need", "Necessidade"),
    Text("Could do", "Poderiam fazer"),
    Text("Could do (%)", "Poderiam fazer (%)"),
    DID,
    Text("SUS did (%)", "O SUS fez (%)"),
    Text("Main limit", "Maior limite"),
]
_MAIN_LIMIT = {
    Limit.DISTANCE: (
        "Distance limits access most: for {gap} a year there is no unit within {radius}.",
        "O que mais limita o acesso é a distância: para {gap} por ano não há mamógrafo em até {radius}.",
    ),
    Limit.MACHINES: (
        "Too few machines limit access most: {gap} a year do not fit in the units within reach.",
        "O que mais limita o acesso é a falta de aparelhos: não há vaga para {gap} por ano nos que estão ao alcance.",
    ),
    Limit.OUTPUT: (
        "Output limits access most: the units could do {gap} a year more than SUS did.",
        "O que mais limita o acesso é a produção: os mamógrafos poderiam fazer {gap} por ano além do que o SUS fez.",
    ),
}
_CAUSES = _LIMITS | {Limit.MACHINES: Text("too few machines", "falta de aparelhos")}


def limit_words(balance: Balance, radius: Text) -> Text:
    """Which cause limits access most, and what the others leave undone."""
    limit, gaps = balance.limit, balance.gaps
    none = Text("Neither distance nor machines limit access.", "Nem a distância nem os aparelhos limitam o acesso.")
    sentences = [text(*_MAIN_LIMIT[limit], gap=words.exams(gaps[limit]), radius=radius) if limit else none]
    lesser = sorted((cause for cause, gap in gaps.items() if gap and cause != limit), key=lambda cause: -gaps[cause])
    if lesser:
        causes = joined((joined([_CAUSES[cause], words.figure(gaps[cause])], ", ") for cause in lesser), "; ")
        sentences.append(text("Then come: {causes}.", "Depois vêm: {causes}.", causes=causes))
    if Limit.OUTPUT not in gaps:
        sentences.append(Text("Output cannot be judged here.", "Não dá para avaliar a produção aqui."))
    return joined(sentences)


def today_words(today: Outcome) -> list[Text]:
    """The sentences after the headline: what SUS did, and what limits access."""
    balance = balance_of(today.members)
    limit = limit_words(balance, words.radius(today.plan.scenario))
    if balance.did is None:
        return [limit]
    exams, when = words.exams(balance.did), _when(today.instance)
    if balance.did_share is None:
        en = "SUS billed {exams} here{when}, for women from anywhere."
        pt = "O SUS faturou aqui {exams}{when}, de mulheres de qualquer lugar."
    else:
        en, pt = "SUS did {exams}{when} ({share}).", "O SUS fez {exams}{when} ({share})."
    return [text(en, pt, exams=exams, when=when, share=words.percent_down(balance.did_share or 0)), limit]


def output_caution(today: Outcome) -> Text | None:
    """Warns that more units will help little where the installed ones do far less than they could."""
    balance = balance_of(today.members)
    if balance.limit != Limit.OUTPUT or balance.did_share is None:
        return None
    return text(
        "The plan counts what the units could do. SUS did {share} of the need{when}: output limits access here more "
        "than distance or machines.",
        "O plano conta o que os mamógrafos poderiam fazer. O SUS fez {share} da necessidade{when}: aqui a produção "
        "limita o acesso mais que a distância ou os aparelhos.",
        share=words.percent_down(balance.did_share),
        when=_when(today.instance),
    )


def _when(instance: Instance) -> Text | str:
    return IN_YEAR if EXAMS_DONE in instance.sources else ""


def balance_figures(balance: Balance, when: Text | str) -> list[Figure]:
    could_do = words.noted(words.figure(balance.could_do), words.share(balance.could_share))
    did = words.figure(balance.did)
    if balance.did_share is not None:
        did = words.noted(did, words.percent_down(balance.did_share))  # A hub may bill over 100% of its own need.
    return [
        Figure(Text("Need (exams/year)", "Necessidade (exames/ano)"), words.figure(balance.need)),
        Figure(Text("Units could do", "Os mamógrafos poderiam fazer"), could_do),
        Figure(words.neutral("{did}{when}", did=DID, when=when), did),
    ]


def today_figures(today: Outcome) -> list[Figure]:
    return balance_figures(balance_of(today.members), _when(today.instance))


def balance_cells(balance: Balance) -> Row:
    """The cells for BALANCE_COLUMNS."""
    did = None if balance.did is None or balance.did_share is None else covered_percent(balance.did, balance.need)
    could = covered_percent(balance.could_do, balance.need)
    limit = _LIMITS[balance.limit] if balance.limit else None
    return [balance.units, balance.need, balance.could_do, could, balance.did, did, limit]


def balance_table(today: Outcome, language: Language) -> Table:
    names = sorted(today.regions, key=alphabetical) if len(today.regions) > 1 else []
    rows: list[Row] = [[name or words.NOTHING, *balance_cells(balance_of(today.regions[name]))] for name in names]
    rows.append(["Total", *balance_cells(balance_of(today.members))])
    title = Text("Need, could do and did", "Necessário, possível e feito")
    return make_table(language, title, [REGION, *BALANCE_COLUMNS], rows)


def crossing_words(found: list[Crossing], outcome: Outcome, most: int = 8) -> Text:
    """Names the unserved cities that could reach a unit just outside the selection."""
    scenario = outcome.plan.scenario
    trips = [
        words.neutral(
            "{city} → {host} ({state}, {length}{mark})",
            city=crossing.city.name,
            host=crossing.host.name,
            state=STATE_BY_CODE[crossing.host.id[:2]],
            length=words.length(crossing.length, scenario.measure),
            mark=Text(" est.", " estim.") if crossing.estimated else "",
        )
        for crossing in found
    ]
    return text(
        "{count} with exams undone, but with a unit within {radius} just outside the selection: {trips}.",
        "{count} com exames por fazer, mas com mamógrafo a até {radius} logo fora da seleção: {trips}.",
        count=words.cities(len(found)),
        radius=words.radius(scenario),
        trips=listing(trips, most),
    )
