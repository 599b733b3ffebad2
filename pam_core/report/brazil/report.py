"""The country's survey as sentences, tables and a shaded map."""

from collections.abc import Sequence
from typing import Literal

from pam_core.model import City
from pam_core.report import assumptions, words
from pam_core.report.brazil.survey import SCENARIO, Area, Survey
from pam_core.report.document import Figure
from pam_core.report.headings import REGION
from pam_core.report.maps.drawing import Drawing, Place, Shade
from pam_core.report.maps.leaflet import backdrop
from pam_core.report.maps.shades import BANDS, LOW_BANDS, share_shade
from pam_core.report.tables import Row, Table, make_table
from pam_core.report.today import sentences as today
from pam_core.report.today.balance import Balance, added_up
from pam_core.sources.public import provenance
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.manifest import NATIONAL, manifest
from pam_core.text import Language, Text, alphabetical, joined, listing, text

_RADIUS = words.radius(SCENARIO)
_OUT_OF_REACH = text(
    "Women aged 40–69 with no unit within {radius}",
    "Mulheres de 40 a 69 anos sem mamógrafo em {radius}",
    radius=_RADIUS,
)
_IN_NEXT_STATE = Text("Of them, with one in the next state", "Delas, com um no estado vizinho")
_NOT_COMPARED = Shade(9, "#bdbdbd", Text("Too few cities to compare", "Poucas cidades para comparar"))


def areas_of(survey: Survey, *, by_region: bool) -> list[Area]:
    areas = [area for found in survey.values() for area in (found.regions if by_region else [found.whole])]
    return sorted(areas, key=lambda area: (alphabetical(STATES[area.state]), alphabetical(area.region or "")))


def _figures(balance: Balance, women_out_of_reach: int) -> list[Figure]:
    return [*today.balance_figures(balance, today.IN_YEAR), Figure(_OUT_OF_REACH, words.figure(women_out_of_reach))]


def country_figures(survey: Survey) -> list[Figure]:
    states = [found.whole for found in survey.values()]
    return _figures(added_up(state.balance for state in states), sum(state.women_out_of_reach for state in states))


def country_words(survey: Survey) -> Text:
    return today.limit_words(added_up(found.whole.balance for found in survey.values()), _RADIUS)


def notes(survey: Survey, sus_only: bool) -> list[Text]:
    """What the figures take for granted, and where they come from."""
    assumed = text(
        "The paper's rates, {capacity} exams a unit and {radius}. Each state is solved on its own. Of the women with "
        "no unit in reach, {women} have one in the next state, by an estimated distance. A region's figures count "
        "the whole state's units, so the region opened alone may show less.",
        "Taxas do artigo, {capacity} exames por mamógrafo e {radius}. Cada estado é calculado em separado. Das "
        "mulheres sem mamógrafo ao alcance, {women} têm um no estado vizinho, por distância estimada. Os números de "
        "uma região contam os mamógrafos do estado todo; aberta sozinha, ela pode mostrar menos.",
        capacity=SCENARIO.capacity,
        radius=_RADIUS,
        women=sum(found.whole.women_near_the_line for found in survey.values()),
    )
    sources = [
        assumptions.cite(provenance.national_units(sus_only)),
        provenance.EXAMS_DONE.description,
        *(manifest()[key].credit.sentence for key in NATIONAL),
    ]
    return [*filter(None, [estimates_note(survey)]), assumed, today.WHERE_BILLED, *sources]


def estimates_note(survey: Survey) -> Text | None:
    names = [STATES[state] for state, found in survey.items() if found.on_estimates]
    if not names:
        return None
    return text(
        "Distances are mostly estimates, not road routes, in {names}.",
        "As distâncias são na maioria estimativas, e não trajetos por estrada, em {names}.",
        names=listing(names),
    )


def areas_table(survey: Survey, language: Language, *, by_region: bool) -> Table:
    """A row for each area, in the order of `areas_of`."""
    places = [Text("State", "Estado"), *([REGION] if by_region else [])]
    columns = [*places, *today.BALANCE_COLUMNS, _OUT_OF_REACH, _IN_NEXT_STATE, Text("Distances", "Distâncias")]
    rows: list[Row] = [
        [
            STATES[area.state],
            *([area.region] if by_region else []),
            *today.balance_cells(area.balance),
            area.women_out_of_reach,
            area.women_near_the_line,
            Text("estimated", "estimadas") if survey[area.state].on_estimates else Text("by road", "por estrada"),
        ]
        for area in areas_of(survey, by_region=by_region)
    ]
    title = Text("By health region", "Por região de saúde") if by_region else Text("By state", "Por estado")
    return make_table(language, title, columns, rows)


def workbook_tables(survey: Survey, sus_only: bool, language: Language) -> list[Table]:
    lines: list[Row] = [[note] for note in (country_words(survey), *notes(survey, sus_only))]
    title = Text("Notes and sources", "Notas e fontes")
    by_place = [areas_table(survey, language, by_region=by_region) for by_region in (False, True)]
    return [*by_place, make_table(language, title, [title], lines)]


def areas_drawing(areas: Sequence[Area], shaded_by: Literal["did", "could"]) -> Drawing:
    """Each area is drawn as a city whose id is its index in `areas`."""
    cities, places = [], {}
    for index, area in enumerate(areas):
        seat, balance = area.outline.representative_point(), area.balance
        name = f"{area.region} ({area.state})" if area.region else STATES[area.state]
        cities.append(City(str(index), name, balance.need, round(seat.y, 4), round(seat.x, 4)))
        share, bands = (balance.did_share, LOW_BANDS) if shaded_by == "did" else (balance.could_share, BANDS)
        tip = [joined([figure.label, figure.value], ": ") for figure in _figures(balance, area.women_out_of_reach)]
        places[str(index)] = Place(tip, _NOT_COMPARED if share is None else share_shade(share, bands))
    return Drawing(cities, places, dots=False)


def areas_backdrop(survey: Survey, areas: Sequence[Area], drawing: Drawing) -> str:
    seats = [[city.lat, city.lon] for city in drawing.cities]
    return backdrop(seats, [area.outline for area in areas], [found.whole.outline for found in survey.values()], 3)
