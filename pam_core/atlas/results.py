"""Does one task: solves it, and makes its section of the page and its files in both languages."""

import threading
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pam_core import Budget, Calendar, Fleet, Investment, PamError, invest, plan_trucks, today
from pam_core.atlas.tasks import Task, folder_of
from pam_core.model import Answer
from pam_core.model.screening import screened_today
from pam_core.report.api import report_for
from pam_core.report.base import AnswerReport
from pam_core.report.exports.pages import Templates
from pam_core.report.maps.drawing import Drawing
from pam_core.running.failures import failure_from
from pam_core.studies.inputs import tracked_instance
from pam_core.studies.loading import study_content
from pam_core.text import LANGUAGES, Text, joined

_TEMPLATES = Templates(Path(__file__).parent)


@dataclass(frozen=True)
class Result:
    figures: dict[str, Any] = field(default_factory=dict)
    """For the tables that compare places."""
    sections: dict[str, str] = field(default_factory=dict)
    """HTML, by language."""
    files: dict[str, bytes] = field(default_factory=dict)
    failure: Text | None = None


def failed(error: Exception) -> Result:
    known = error if isinstance(error, PamError) else failure_from(error)
    return Result(failure=joined([known.message, *known.details]))


def run(task: Task) -> Result:
    """It never raises, so that one place's failure stops no other."""
    try:
        return _reported(task, _solved(task))
    except Exception as error:
        return failed(error)


def _solved(task: Task) -> Answer:
    if isinstance(task.choices, Budget):
        return invest(task.instance, task.choices, task.scenario)
    if isinstance(task.choices, Fleet):
        return plan_trucks(task.instance, task.choices, task.scenario)
    return today(task.instance, task.scenario)


def _reported(task: Task, answer: Answer) -> Result:
    answer.raise_for_failure()
    instance = tracked_instance(task.instance, task.inputs)
    study, compared = study_content(instance, answer), report_for(instance, answer)
    if refusal := compared.refusal("xlsx"):
        raise PamError(refusal)
    compared = compared.with_comparisons({"xlsx"}, threading.Event())
    kinds = [kind for kind in ("xlsx", "ics", "json") if kind in (*compared.kinds, "json")]
    if isinstance(answer, Calendar) and not answer.routes:
        kinds = []
    drawing = _without_unused_neighbours(compared.drawing)
    sections: dict[str, str] = {}
    files: dict[str, bytes] = {}
    for language in LANGUAGES:
        report, links = replace(compared, language=language), {}
        for kind in kinds:
            topic = task.topic.name("pt" if kind == "json" else language)  # A study has no language.
            name = f"{task.place.uf.lower()}-{task.place.slug}-{topic}.{kind}"
            files[name] = study if kind == "json" else report.export(kind)
            links[kind] = f"../{folder_of(task.place, task.topic)}/{name}"
        sections[language] = _TEMPLATES.fill("section.html", language, report=report, drawing=drawing, links=links)
    return Result(_figures(compared), sections, files)


def _without_unused_neighbours(drawing: Drawing) -> Drawing:
    """Beside a metropolis they would crowd the region out of its own map."""
    used = {city_id for line in drawing.lines for city_id in line.through}
    return replace(drawing, cities=[city for city in drawing.cities if city.id in used or not city.is_neighbour])


def _figures(report: AnswerReport[Any]) -> dict[str, Any]:
    answer, cities = report.answer, report.instance.members
    figures = {"status": answer.status.value, "gap": answer.gap, "seconds": answer.seconds}
    figures["need"] = sum(map(answer.scenario.demand_of, cities))
    if isinstance(answer, Calendar):
        return figures | {"days": sum(route.days for route in answer.routes), "exams": answer.exams}
    if isinstance(answer, Investment):
        figures |= {"budget": answer.budget.amount, "cost": answer.cost, "new_units": sum(answer.new_units.values())}
        return figures | {"exams_today": answer.exams_today, "exams": answer.exams}
    screened, estimated = screened_today(report.instance, answer.scenario)
    return figures | {
        "is_real": not estimated,
        "exams_today": sum(min(screened[city.id], answer.scenario.demand_of(city)) for city in cities),
        "exams": sum(trip.exams for trip in answer.assignments),
        "units": report.instance.member_units,
        "population": sum(city.population or 0 for city in cities),
    }
