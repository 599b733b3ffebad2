"""The state of one browser tab. Widgets only show it and change it, and it does not import Streamlit."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, cast

from pam_core.errors import PamError
from pam_core.model import Answer, Formulation, Instance, Measure, Scenario, Settings
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.questions.menu import opening_choices, place, question_answered_by, question_of, today
from pam_core.questions.question import ChoicesT, Question
from pam_core.report.outcome import Outcome
from pam_core.sources.files import Edits
from pam_core.sources.public.downloads import is_cached
from pam_core.sources.selection import CASES, Selection, match_regions
from pam_core.studies.inputs import Inputs, base_instance, data_stamp, edited_instance, re_estimated
from pam_core.studies.study import Study
from pam_core.text import Language
from pam_ui.state.request import Request, display_only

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
    """Stands in for `current_rules.split_demand` in the questions that start from today's network."""
    choices: dict[type[Settings], Any] = field(
        default_factory=lambda: {place.PlaceChoices: place.PlaceChoices(units=OPENING_SCENARIO.units)}
    )
    """The settings of each question, by their class."""

    awaits_regions: bool = False
    """True while a whole state is selected whose regions are unknown until it is downloaded."""
    pending_scenario: Scenario | None = None
    """A scenario from a link, a preset or a study. It is applied once its cities are loaded."""
    kept_plans: dict[int, Outcome] = field(default_factory=dict)
    """Plans kept for comparison, numbered from 1."""
    error: PamError | None = None
    """Why the last change was refused. It is shown at the top of the page."""

    _base: tuple[object, Instance, Edits] | None = None
    _edited: tuple[Instance, Inputs, Instance] | None = None
    _area: tuple[str, ...] = ()
    _pending_area: object = None
    # For each kind of request: an answer, and the key of the requests that it serves.
    _held: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)
    _starts: dict[str, tuple[Hashable, Answer | None]] = field(default_factory=dict)
    _from_study: bool = False
    # How units were last counted, by `counts_every_unit`: fields of the Selection.
    _counts: dict[bool, dict[str, Any]] = field(default_factory=dict)

    def set_inputs(self, **changes: Any) -> None:
        self.inputs = replace(self.inputs, **changes)

    def select(self, **changes: Any) -> None:
        """Changes fields of the Selection, which says what the instance is built from."""
        self.set_inputs(selection=replace(self.inputs.selection, **changes))

    def set_rules(self, **changes: Any) -> None:
        self.current_rules = replace(self.current_rules, **changes)

    def chosen(self, kind: type[ChoicesT]) -> ChoicesT:
        return cast(ChoicesT, self.choices.get(kind) or opening_choices(kind))

    def choose(self, kind: type[Settings], /, **changes: Any) -> None:
        """Changes fields of the settings whose class is `kind`."""
        before, opening, counted = self.chosen(kind), opening_choices(kind), self.counts_every_unit
        # Addresses and studies leave a setting that has no effect at its default. It wakes at the page's.
        waking = {
            name: getattr(opening, name)
            for name, each in kind.declared().items()
            if each.when and not each.when(before) and getattr(before, name) == each.default
            if each.when(replace(before, **changes))
        }
        self.choices[kind] = replace(before, **waking | changes)
        self._recount(counted)

    @property
    def counts_every_unit(self) -> bool:
        return self.question.counts_every_unit(self.chosen(self.question.choices))

    def _recount(self, before: bool) -> None:
        """The questions that can use every unit remember their own count. A study or a table holds only one."""
        now, selection = self.counts_every_unit, self.inputs.selection
        if now != before and not (self._from_study or self.inputs.own_cities):
            self._counts[before] = {"sus_units_only": selection.sus_units_only, "cnes_month": selection.cnes_month}
            # A fetched count has only SUS units.
            self.select(**self._counts.get(now, {"sus_units_only": not now, "cnes_month": None}))

    def fitted_choices(self, question: Question[ChoicesT], instance: Instance) -> ChoicesT:
        choices = question.fitted(instance, self.rules_for(instance), self.chosen(question.choices))
        self.choices[question.choices] = choices
        return choices

    def choices_in_use(self) -> tuple[Settings, ...]:
        return self.chosen(self.question.choices), self.chosen(DefenceSettings)

    def refresh(self) -> None:
        """Has the instance rebuilt from the download cache, even if it came with a study."""
        self._base = None
        self.settle_regions()

    def settle_regions(self) -> None:
        """Selects all the regions of a whole state, once its download has made them known."""
        state = self.inputs.selection.state
        if self.awaits_regions and state and is_cached(state):
            self.select(regions=match_regions(state, []))
            self.awaits_regions, self._pending_area = False, self._selected_area()

    def _selected_area(self) -> object:
        selection = self.inputs.selection
        return selection.state, selection.regions, selection.added, selection.dropped

    def _base_key(self, inputs: Inputs) -> object:
        return inputs.without_edits(), None if self._from_study else data_stamp()

    def base(self) -> Instance:
        """The instance before edits. A study's own is used until its inputs are changed."""
        return self._base_for(self.inputs)

    def _base_for(self, inputs: Inputs) -> Instance:
        if self._base is None or self._base[0] != self._base_key(inputs):
            # Read before the build: another tab's download may end during it.
            key: object = inputs.without_edits(), data_stamp()
            self._base, self._from_study = (key, base_instance(inputs), inputs.edits), False
        key, base, edits = self._base
        if edits is not inputs.edits:
            self._base = key, re_estimated(base, edits, inputs), inputs.edits
        return self._base[1]

    def instance(self) -> Instance:
        """The instance with the user's edits. It also fits the choices and a pending scenario to it."""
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
        """The rules without the cities that the instance lacks. Those apply again when their region returns."""
        return self.current_rules.among(instance)

    @property
    def starts_from_today(self) -> bool:
        return self.question.starts_from_today(self.chosen(self.question.choices))

    def shown_rules(self) -> Scenario:
        rules = self.current_rules
        return replace(rules, split_demand=self.split_installed) if self.starts_from_today else rules

    def set_shown_rule(self, **changes: Any) -> None:
        if self.starts_from_today:
            self.split_installed = changes.pop("split_demand", self.split_installed)
        self.set_rules(**changes)

    def scenario_for(self, instance: Instance) -> Scenario:
        """The scenario that the current question, its choices and the rules add up to."""
        rules = self.rules_for(instance)
        if self.starts_from_today:
            rules = replace(rules, keep_existing=True, split_demand=self.split_installed)
        return self.question.scenario(instance, rules, self.fitted_choices(self.question, instance))

    def _apply_scenario(self, scenario: Scenario, instance: Instance) -> None:
        """Sets the choices and the rules so that `scenario_for` gives this scenario."""
        if self._pending_area != self._selected_area():
            # That number was meant for other cities.
            scenario = replace(scenario, units=None)
        kind, split = self.question.choices, scenario.split_demand
        self.choices[kind] = self.question.choices_in(instance, scenario, self.chosen(kind))
        if scenario.keep_existing and "split_demand" not in self.question.fixed_rules:
            self.split_installed, split = scenario.split_demand, self.current_rules.split_demand
        fixed = {name: getattr(self.current_rules, name) for name in self.question.fixed_rules}
        self.current_rules = replace(scenario.reset(lambda rule: rule.group is None), **{"split_demand": split} | fixed)

    def set_scenario(self, scenario: Scenario, question: Question | None = None) -> None:
        self.set_question(question or question_of(scenario))
        self.pending_scenario, self._pending_area = scenario, self._selected_area()

    def set_question(self, question: Question) -> None:
        counted = self.counts_every_unit
        self.question, self.pending_scenario = question, None
        self._recount(counted)

    def request(self, instance: Instance) -> Request:
        scenario = self.scenario_for(instance)
        return Request(self.question, instance, scenario, self.chosen(self.question.choices))

    def hold(self, request: Request, answer: object) -> None:
        """Has a stopped, saved or adopted answer shown for this request, in place of a search."""
        self._held[request.kind] = request.problem_key, answer

    def held_answer(self, request: Request) -> Any:
        key, answer = self._held.get(request.kind, (None, None))
        return answer if answer and key == request.problem_key else None

    def restart(self, start: Answer | None = None) -> None:
        """Drops the held answer, and has the search for the current request begin from `start`."""
        request = self.request(self.instance())
        self._held.pop(request.kind, None)
        self._starts[request.kind] = request.start_key, start if start and start.found else None

    def start_for(self, request: Request) -> Answer | None:
        key, start = self._starts.get(request.kind, (None, None))
        return start if start and key == request.start_key else None

    def open_answer(self, instance: Instance, answer: Answer, choices: Iterable[Settings] = ()) -> None:
        """Sets the question and the rules to those of `answer`, and holds it. `choices` override the answer's own."""
        question = question_answered_by(answer)
        if question.choices.key:
            kept = display_only(self.chosen(question.choices))
            self.choices[question.choices] = replace(question.choices_of(instance, answer), **kept)
        self.choices |= {type(each): each for each in choices}
        self.set_scenario(answer.scenario, question)
        request = Request.for_plan(instance, answer.scenario) if question.gives_plan else self.request(self.instance())
        self.hold(request, answer)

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
        goal = self.chosen(place.PlaceChoices).goal
        formulation = Formulation.TRAVEL if goal == Formulation.FEWEST_UNITS else goal
        search = self.current_rules.reset(lambda rule: rule.group != "search")
        self.set_scenario(replace(search, formulation=formulation, units=case.units, capacity=case.capacity))

    def open_state(self, state: str | None) -> None:
        """Selects a whole state and the question on today's network. None selects the case study."""
        old = self.inputs.selection
        selection = Selection(state=state, sus_units_only=True) if state else OPENING_SELECTION
        kept = replace(selection, rates=old.rates, detour=old.detour, private_plans_proxy=old.private_plans_proxy)
        self.set_question(today.QUESTION if state else place.QUESTION)
        self.set_inputs(selection=kept)
        self.awaits_regions, self._counts = state is not None, {}
        self._forget_area()
        self.settle_regions()

    def open_study(self, study: Study) -> None:
        self.inputs, self._from_study, self.awaits_regions, self._counts = study.inputs, True, False, {}
        self._base = self._base_key(study.inputs), study.base, study.inputs.edits
        self._forget_area()
        self.open_answer(study.instance, study.plan, study.choices)
