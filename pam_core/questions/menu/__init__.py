"""Every question of the first page, as the `QUESTION` of a module. Adding the module adds the question."""

import pkgutil
from functools import cache
from importlib import import_module

from pam_core.model import Answer, Plan, Scenario, Settings
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.questions.question import Question


@cache
def questions() -> dict[str, Question]:
    """By key, in the order of the page's menu."""
    found = (import_module(f"{__name__}.{module.name}").QUESTION for module in pkgutil.iter_modules(__path__))
    return {question.key: question for question in sorted(found, key=lambda question: question.rank)}


@cache
def saved_choices() -> dict[str, type[Settings]]:
    """The sets of choices that addresses and studies carry, by key. The others are read from the scenario."""
    every: list[type[Settings]] = [*(question.choices for question in questions().values()), DefenceSettings]
    return {choices.key: choices for choices in every if choices.key}


def opening_choices(kind: type[Settings]) -> Settings:
    """Returns the settings of this class that the page starts with."""
    return next((question.opening() for question in questions().values() if question.choices is kind), None) or kind()


def question_of(scenario: Scenario) -> Question:
    """Returns the question that a plan with this scenario answers."""
    return next(question for question in questions().values() if question.is_asked_by(scenario))


def question_answered_by(answer: Answer) -> Question:
    if isinstance(answer, Plan):
        return question_of(answer.scenario)
    return next(question for question in questions().values() if isinstance(answer, question.answer_type))
