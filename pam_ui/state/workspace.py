"""All that one manager has chosen. Widgets only show it and change it; it knows nothing of Streamlit."""

from dataclasses import dataclass, field, replace
from typing import Any

from pam_core.errors import PamError
from pam_core.model.instance import Instance, Measure
from pam_core.model.plan import Answer, Plan
from pam_core.model.scenario import Formulation, Scenario
from pam_core.model.settings import Settings
from pam_core.questions.menu import place, question_of, shared_choices, today
from pam_core.questions.question import ChoicesT, Question
from pam_core.report.plans.outcome import Outcome
from pam_core.sources.public.downloads import cache_stamp, is_cached
from pam_core.sources.selection import CASES, Selection, match_regions
from pam_core.studies.inputs import Inputs, base_instance, edited_instance
from pam_core.studies.study import Study
from pam_core.text import Language

OPENING_SELECTION = replace(CASES["m1"].selection, sus_units_only=True)
OPENING_SCENARIO = Scenario(units=CASES["m1"].units, capacity=CASES["m1"].capacity)
_MOST_KEPT_PLANS = 12


@dataclass
class Workspace:
    language: Language
    inputs: Inputs = field(default_factory=lambda: Inputs(OPENING_SELECTION))
    question: Question = place.QUESTION
    current_rules: Scenario = field(default_factory=Scenario)
    """The rules that all questions share."""
    split_installed: bool = True
    """Stands in for `blank.split_demand` in the questions that start from today's network."""
    choices: dict[type[Settings], Any] = field(
        default_factory=lambda: {place.Placing: place.Placing(units=OPENING_SCENARIO.units)}
    )
    """What she has set for each question."""

    awaits_regions: bool = False
    """A whole state was chosen, whose regions are known only once it is downloaded."""
    pending_scenario: Scenario | None = None
    """From a link, a preset or a study; taken up once its cities are loaded."""
    held: Outcome | None = None
    """Shown instead of solving while it matches what is asked: a stopped, saved or picked plan."""
    resume_from: Outcome | None = None
    """Where a further search starts."""
    kept_plans: dict[int, Outcome] = field(default_factory=dict)
    """Plans kept for comparison, numbered from 1."""
    error: PamError | None = None
    """Why the last change was refused."""

    _base: tuple[object, Instance] | None = None
    _edited: tuple[Instance, Inputs, Instance] | None = None
    _area: tuple[str, ...] = ()
    _pending_area: object = None
    _held_answer: tuple[object, Answer] | None = None
    _from_study: bool = False

    def select(self, **changes: Any) -> None:
        self.inputs = replace(self.inputs, selection=replace(self.inputs.selection, **changes))

    def set_rules(self, **changes: Any) -> None:
        self.current_rules = replace(self.current_rules, **changes)

    def chosen(self, kind: type[ChoicesT]) -> ChoicesT:
        choices: ChoicesT = self.choices.get(kind) or kind()
        return choices

    def choose(self, kind: type[Settings], /, **changes: Any) -> None:
        self.choices[kind] = replace(self.chosen(kind), **changes)

    def fitted_choices(self, question: Question[ChoicesT], instance: Instance) -> ChoicesT:
        choices = question.fitted(instance, self.rules_for(instance), self.chosen(question.choices))
        self.choices[question.choices] = choices
        return choices

    def choices_in_use(self) -> tuple[Settings, ...]:
        return tuple(self.chosen(kind) for kind in (self.question.choices, *shared_choices()))

    def refresh(self) -> None:
        """Rebuild the instance from the cache, even one that came with a study."""
        self._base = None
        self.settle_regions()

    def settle_regions(self) -> None:
        state = self.inputs.selection.state
        if self.awaits_regions and state and is_cached(state):
            self.select(regions=match_regions(state, []))
            self.awaits_regions, self._pending_area = False, self._selected_area()

    def _selected_area(self) -> object:
        selection = self.inputs.selection
        return selection.state, selection.regions, selection.added, selection.dropped

    def _base_key(self, inputs: Inputs) -> object:
        return inputs.without_edits(), None if self._from_study else cache_stamp()

    def base(self) -> Instance:
        """A study's own instance stands until the manager changes what it was made from."""
        return self._base_for(self.inputs)

    def _base_for(self, inputs: Inputs) -> Instance:
        if self._base is None or self._base[0] != self._base_key(inputs):
            # Read before the build: another tab's download may end during it.
            key = inputs.without_edits(), cache_stamp()
            self._base, self._from_study = (key, base_instance(inputs)), False
        return self._base[1]

    def instance(self) -> Instance:
        self.settle_regions()
        inputs = self.inputs
        base = self._base_for(inputs)
        if self._edited is None or self._edited[0] is not base or self._edited[1] != inputs:
            self._edited = base, inputs, edited_instance(base, inputs)
        instance = self._edited[2]
        area = tuple(instance.position)
        if self._area and area != self._area:
            self._forget_area()
        if self.pending_scenario:
            self._apply_scenario(self.pending_scenario, instance)
        if instance.minutes is None or instance.times_only:
            self.set_rules(measure=Measure.MINUTES if instance.times_only else Measure.KM)
        self._area, self.pending_scenario = area, None
        return instance

    def _forget_area(self) -> None:
        self.choices = {kind: each.reset(lambda choice: choice.per_area) for kind, each in self.choices.items()}
        self._area = ()

    def rules_for(self, instance: Instance) -> Scenario:
        """Without the pins, bars and hosts that lie outside the present cities; they return with their region."""
        return self.current_rules.among(instance)

    @property
    def starts_from_today(self) -> bool:
        return self.question.starts_from_today(self.chosen(self.question.choices))

    def shown_rules(self) -> Scenario:
        return (
            replace(self.current_rules, split_demand=self.split_installed)
            if self.starts_from_today
            else self.current_rules
        )

    def set_shown_rule(self, **changes: Any) -> None:
        if self.starts_from_today:
            self.split_installed = changes.pop("split_demand", self.split_installed)
        self.set_rules(**changes)

    def scenario_for(self, instance: Instance) -> Scenario:
        rules = self.rules_for(instance)
        if self.starts_from_today:
            rules = replace(rules, keep_existing=True, split_demand=self.split_installed)
        return self.question.scenario(instance, rules, self.fitted_choices(self.question, instance))

    def _apply_scenario(self, scenario: Scenario, instance: Instance) -> None:
        """The reverse of `asked`."""
        if self._pending_area != self._selected_area():
            # That number was meant for other cities.
            scenario = replace(scenario, units=None)
        kind, split = self.question.choices, scenario.split_demand
        self.choices[kind] = self.question.choices_in(instance, scenario, self.chosen(kind))
        if scenario.keep_existing:
            self.split_installed, split = scenario.split_demand, self.current_rules.split_demand
        fixed = {name: getattr(self.current_rules, name) for name in self.question.fixed_rules}
        self.current_rules = replace(scenario.reset(lambda rule: rule.group is None), **{"split_demand": split} | fixed)

    def set_scenario(self, scenario: Scenario, question: Question | None = None) -> None:
        self.question, self.pending_scenario, self._pending_area = (
            question or question_of(scenario),
            scenario,
            self._selected_area(),
        )

    def set_question(self, question: Question) -> None:
        self.question, self.pending_scenario = question, None

    def hold(self, instance: Instance, plan: Plan) -> None:
        self.set_scenario(plan.scenario)
        self.held = Outcome(instance, plan)

    def held_plan(self, instance: Instance, scenario: Scenario) -> Plan | None:
        return _plan_answering(self.held, instance, scenario)

    def resumed_plan(self, instance: Instance, scenario: Scenario) -> Plan | None:
        seed = self.resume_from.plan.scenario.seed if self.resume_from else 0
        return _plan_answering(self.resume_from, instance, replace(scenario, seed=seed))

    def hold_answer(self, instance: Instance, answer: Answer) -> None:
        """Keeps a stopped or saved answer that is no Plan, for as long as nothing that she asked changes."""
        self._held_answer = self._request(instance), answer

    def held_answer(self, instance: Instance) -> Any:
        request, answer = self._held_answer or (None, None)
        return answer if request == self._request(instance) else None

    def release_answer(self) -> None:
        self._held_answer = None

    def _request(self, instance: Instance) -> object:
        scenario = replace(self.scenario_for(instance), time_limit=1)
        return instance.fingerprint, self.question, scenario, self.chosen(self.question.choices)

    def study(self, answer: Answer) -> Study:
        return Study(self.inputs, self.base(), answer, self.question, self.choices_in_use())

    def keep_to_compare(self, outcome: Outcome) -> None:
        self.kept_plans[max(self.kept_plans, default=0) + 1] = outcome
        if len(self.kept_plans) > _MOST_KEPT_PLANS:
            del self.kept_plans[min(self.kept_plans)]

    def open_case(self, name: str) -> None:
        case = CASES[name]
        selection = replace(case.selection, sus_units_only=self.inputs.selection.sus_units_only)
        self.inputs, self.awaits_regions = replace(self.inputs, selection=selection, own_cities=None), False
        goal = self.chosen(place.Placing).goal
        formulation = Formulation.TRAVEL if goal == Formulation.FEWEST_UNITS else goal
        search = self.current_rules.reset(lambda rule: rule.group != "search")
        self.set_scenario(replace(search, formulation=formulation, units=case.units, capacity=case.capacity))

    def open_state(self, state: str | None) -> None:
        """A state opens whole, on today's network."""
        old = self.inputs.selection
        selection = Selection(state=state, sus_units_only=True) if state else OPENING_SELECTION
        kept = replace(selection, rates=old.rates, detour=old.detour, private_plans_proxy=old.private_plans_proxy)
        self.inputs = replace(self.inputs, selection=kept)
        self.awaits_regions = state is not None
        self.set_question(today.QUESTION if state else place.QUESTION)
        self._forget_area()
        self.settle_regions()

    def open_study(self, study: Study) -> None:
        self.inputs, self._from_study, self.awaits_regions = study.inputs, True, False
        self._base = self._base_key(study.inputs), study.base
        self._forget_area()
        self.choices |= {type(choices): choices for choices in study.choices}
        if isinstance(study.plan, Plan):
            self.hold(study.instance, study.plan)
        else:
            self.set_scenario(study.scenario, study.asked)
            self.hold_answer(self.instance(), study.plan)


def _plan_answering(outcome: Outcome | None, instance: Instance, asked: Scenario) -> Plan | None:
    """Its plan, if it answers the same question about the same cities."""

    def essence(scenario: Scenario) -> Scenario:
        units = scenario.total_units(instance)
        return replace(scenario, units=units, time_limit=1, max_moves=scenario.max_moves * scenario.keep_existing)

    if outcome is None or outcome.instance.fingerprint != instance.fingerprint:
        return None
    return outcome.plan if essence(outcome.plan.scenario) == essence(asked) else None
