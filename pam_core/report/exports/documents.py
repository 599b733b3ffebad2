"""Self-contained HTML files: the map to hand round, and the A4 report."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from pam_core.model.plan import Status
from pam_core.questions.asking import question_of
from pam_core.report import assumptions, tables, words
from pam_core.report.maps.leaflet import base_map, leaflet_folder, plan_layer
from pam_core.report.plans import changes, narrative
from pam_core.report.plans.outcome import Outcome
from pam_core.text import Language, Text

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def map_file(outcome: Outcome, language: Language) -> bytes:
    return _render("map.html", outcome, language, None, map=_embedded_map(outcome, language))


def report_file(outcome: Outcome, language: Language, today: Outcome | None = None) -> bytes:
    """`today` is the installed network under the same assumptions; without it the report has no comparison."""
    placed = all(city.lat is not None for city in outcome.instance.cities)
    listed = [tables.by_region(outcome, language, today)]
    if today and outcome.plan.scenario.keep_existing:
        listed.append(tables.gains_and_losses(today, outcome, language))
    listed += [
        tables.shortfalls(outcome, language),
        tables.by_host(outcome, language).without(tables.CODE(language), tables.CAPACITY(language)),
    ]
    return _render(
        "report.html",
        outcome,
        language,
        today,
        map=_embedded_map(outcome, language) if placed else None,
        gain=changes.gain_words(today, outcome) if today else None,
        today_proof=narrative.proof(today.plan) if today and today.plan.status != Status.OPTIMAL else None,
        tables=[table for table in listed if table.rows],
    )


def _embedded_map(outcome: Outcome, language: Language) -> dict[str, Any]:
    base = base_map(outcome.instance, language)
    plan_layer(outcome, language).add_to(base)
    figure: Any = base.get_root()
    figure.render()
    return {
        "id": base.get_name(),
        "script": Markup(figure.script.render()),
        "leaflet_js": Markup((leaflet_folder() / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0]),
        "leaflet_css": Markup((leaflet_folder() / "leaflet.css").read_text("utf-8")),
    }


def _render(template: str, outcome: Outcome, language: Language, today: Outcome | None, **extra: object) -> bytes:
    instance, plan = outcome.instance, outcome.plan
    page = _TEMPLATES.get_template(template).render(
        language=language,
        say=lambda en, pt: Text(en, pt)(language),
        written=partial(tables.written, language=language),
        date=date.today().strftime("%d/%m/%Y" if language == "pt" else "%Y-%m-%d"),
        area=instance.name,
        question=words.QUESTIONS[question_of(plan.scenario)],
        headline=narrative.headline(outcome),
        figures=narrative.figures(outcome),
        proof=narrative.proof(plan),
        stopped=narrative.why_it_stopped(plan),
        estimates=narrative.estimate_notice(outcome),
        findings=narrative.findings(outcome),
        actions=changes.action_words(outcome),
        parameters=assumptions.parameters(instance, plan),
        sources=assumptions.sources(instance, plan, against_today=today is not None),
        **extra,
    )
    return page.encode()
