"""Every question of the first page, a module each. Adding the module adds the question.

A module holds `QUESTION`, or else `CHOICES`: settings that stand beside every question.
"""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

from pam_core.model import Answer, Plan, Scenario, Settings
from pam_core.questions.question import Question


def _declared(name: str) -> list[Any]:
    modules = (import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return [getattr(module, name) for module in modules if hasattr(module, name)]


@cache
def questions() -> dict[str, Question]:
    """By key, in the order of the page's menu."""
    return {question.key: question for question in sorted(_declared("QUESTION"), key=lambda question: question.rank)}


@cache
def shared_choices() -> tuple[type[Settings], ...]:
    return tuple(_declared("CHOICES"))


@cache
def saved_choices() -> dict[str, type[Settings]]:
    """The sets of choices that addresses and studies carry, by key. The others are read from the scenario."""
    every = (*(question.choices for question in questions().values()), *shared_choices())
    return {choices.key: choices for choices in every if choices.key}


def question_of(scenario: Scenario) -> Question:
    """Returns the question that a plan with this scenario answers."""
    return next(question for question in questions().values() if question.is_asked_by(scenario))


def question_answered_by(answer: Answer) -> Question:
    if isinstance(answer, Plan):
        return question_of(answer.scenario)
    return next(question for question in questions().values() if isinstance(answer, question.answer_type))
