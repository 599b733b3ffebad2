"""The council's page: the first sheet of a budget's report, with all that a decision needs."""

from collections.abc import Sequence
from itertools import accumulate

from pam_core.model import Spending
from pam_core.report import words
from pam_core.report.budget import tables
from pam_core.report.budget.follow_up import follow_up
from pam_core.report.budget.layers import coverage_places
from pam_core.report.budget.outcome import COLOURS, KINDS, BudgetOutcome
from pam_core.report.document import Section
from pam_core.report.maps.drawing import Badge, Drawing, Pin
from pam_core.report.outcome import Outcome
from pam_core.text import Language, Text, text

CHECK_FIRST = Text("Check before signing", "Confira antes de assinar")
RESTS_ON = Text("What it rests on", "Em que o plano se apoia")
_MARKS = {
    Spending.NEW_UNITS: Badge("", "#111111"),
    Spending.TRUCK_EXAMS: Badge("", COLOURS[Spending.TRUCK_EXAMS], square=True),
}
_LISTED = 7
# The lines of text that fit on the sheet beside maps of about 5 cm, and the characters in a line.
_LINES, _LINE = 21, 115


def council_page(
    outcome: BudgetOutcome,
    before: Outcome | None,
    opening: Sequence[Text],
    notes: Sequence[Section],
    language: Language,
) -> tuple[list[Section], list[Section]]:
    """Returns the sections of the sheet, and those of the `notes` that have no room on it.

    `opening` are the sentences at its top. The maps take whatever height the text leaves.
    """
    listed = tables.largest_actions(outcome, _LISTED, language)
    the_list = Section(words.verbatim(listed.title), table=listed, style="beside") if outcome.actions else None
    sheet = list(filter(None, [_maps(outcome, before, language), the_list, follow_up(outcome.gain)]))
    room, later = _LINES - sum(_lines(each, language) for each in opening), []
    for note in notes:
        fitting = sum(used <= room - 2 for used in accumulate(_lines(each, language) for each in note.bullets))
        if fitting:
            sheet.append(Section(note.title, bullets=note.bullets[:fitting], style=note.style))
            room -= 2 + sum(_lines(each, language) for each in note.bullets[:fitting])
        if rest := note.bullets[fitting:]:
            title = words.noted(note.title, Text("continued", "continuação")) if fitting else note.title
            later.append(Section(title, bullets=rest, style=note.style))
    return sheet, later


def _lines(sentence: Text, language: Language) -> int:
    return 1 + len(sentence(language)) // _LINE


def _maps(outcome: BudgetOutcome, before: Outcome | None, language: Language) -> Section | None:
    from pam_core.report.maps.static import side_by_side  # Shapely is slow to import.

    cities, drawings = outcome.instance.cities, {}
    if before:
        rough = Text(" (estimated)", " (estimativa)") if outcome.today_is_estimated else ""
        title = text("Today{rough}: {it}", "Hoje{rough}: {it}", rough=rough, it=words.share(before.totals.coverage))
        drawings[title] = Drawing(cities, coverage_places(outcome, before))
    pins = [Pin(each.city.id, _MARKS[each.kind]) for each in outcome.actions if each.kind in _MARKS]
    legend = [(badge, KINDS[kind]) for kind, badge in _MARKS.items() if kind in outcome.by_kind]
    title = text("With the plan: {it}", "Com o plano: {it}", it=words.share(outcome.share(outcome.plan.exams)))
    drawings[title] = Drawing(cities, coverage_places(outcome, outcome.as_plan), pins=pins, legend=legend)
    picture = side_by_side(drawings, language)
    heading = Text("Coverage of each city's need", "Cobertura da necessidade de cada cidade")
    return Section(heading, picture=picture, style="maps") if picture else None
