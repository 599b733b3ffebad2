"""A question together with all that decides its answer. The cache and the held answers are keyed by it."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

from pam_core.model import Instance, Scenario, Settings
from pam_core.questions.menu import question_of
from pam_core.questions.question import Question


def display_only(choices: Settings) -> dict[str, object]:
    """The values among `choices` that change how an answer is shown, but not the answer."""
    return {name: getattr(choices, name) for name, setting in choices.declared().items() if setting.display_only}


@dataclass(frozen=True)
class Request:
    question: Question
    instance: Instance
    scenario: Scenario
    choices: Settings = field(default_factory=Settings)

    @classmethod
    def for_plan(cls, instance: Instance, scenario: Scenario) -> "Request":
        return cls(question_of(scenario), instance, scenario)

    @property
    def kind(self) -> str:
        """The questions that a Plan answers are all one kind, since the scenario tells them apart."""
        return "plan" if self.question.gives_plan else self.question.key

    @property
    def search_choices(self) -> Settings:
        """The choices, with those that are only for display at their defaults."""
        return self.choices.reset(lambda setting: setting.display_only)

    @property
    def key(self) -> Hashable:
        """Equal for requests that can share one search. Choices with no key are part of the scenario already."""
        return self.kind, self.instance.fingerprint, self.scenario, self.search_choices if self.choices.key else None

    @property
    def problem_key(self) -> Hashable:
        """Equal for requests that one answer serves: it leaves out the time limit, and how the units are stated."""
        scenario = replace(self.scenario, time_limit=1, max_moves=self.scenario.max_moves * self.scenario.keep_existing)
        if self.question.gives_plan:
            scenario = replace(scenario, units=scenario.total_units(self.instance))
        return replace(self, scenario=scenario).key

    @property
    def start_key(self) -> Hashable:
        """Equal for requests that one starting answer serves: it leaves out the seed too."""
        return replace(self, scenario=replace(self.scenario, seed=0)).problem_key
