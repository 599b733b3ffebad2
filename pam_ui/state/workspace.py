"""All that one manager has chosen. Widgets only show it and change it; it knows nothing of Streamlit."""

from dataclasses import dataclass, field, replace
from typing import Any

from pam_core.errors import PamError
from pam_core.model.instance import Instance, Measure
from pam_core.model.plan import Plan
from pam_core.model.scenario import Formulation, Scenario
from pam_core.questions.asking import Question, question_of, today_scenario
from pam_core.questions.sizing import comfortable_units, units_by_capacity
from pam_core.report.plans.outcome import Outcome
from pam_core.sources.public.downloads import cache_stamp
from pam_core.sources.selection import CASES, Selection
from pam_core.studies.inputs import Inputs, base_instance, edited_instance
from pam_core.studies.study import Study
from pam_core.text import Language

OPENING = CASES["m1"]
OPENING_SCENARIO = Scenario(units=OPENING.units, capacity=OPENING.capacity)
_FORMULATION_OF = {Question.COVERAGE: Formulation.MAX_COVERAGE, Question.MINIMAX: Formulation.MINIMAX}
# "Too few units" opens at this share of the need, so that there is something to see.
_SCARCE = 0.7
_SHELF_SIZE = 12


@dataclass
class Workspace:
    language: Language
    inputs: Inputs = field(default_factory=lambda: Inputs(OPENING.selection))
    question: Question = Question.PLACE
    blank: Scenario = OPENING_SCENARIO
    """The rules that all questions share, and the goal and units of a plan on a blank map."""
    scarce_units: int | None = None
    goal: Formulation = Formulation.MAX_COVERAGE
    """This and the next three apply where the installed units are kept."""
    buy: int = 1
    moves: int = 0
    split_installed: bool = True
    curve_from_today: bool = False

    arriving: Scenario | None = None
    """From a link, a preset or a study; taken up once its cities are loaded."""
    held: Outcome | None = None
    """Shown instead of solving while it matches what is asked: a stopped, saved or picked plan."""
    resume_from: Outcome | None = None
    """Where a further search starts."""
    shelf: dict[int, Outcome] = field(default_factory=dict)
    """Plans kept for comparison, numbered from 1."""
    mishap: PamError | None = None
    """Why the last change was refused."""

    _base: tuple[object, Instance] | None = None
    _edited: tuple[Instance, Inputs, Instance] | None = None
    _area: tuple[str, ...] = ()
    _from_study: bool = False

    def select(self, **changes: Any) -> None:
        self.inputs = replace(self.inputs, selection=replace(self.inputs.selection, **changes))

    def rule(self, **changes: Any) -> None:
        self.blank = replace(self.blank, **changes)

    def refresh(self) -> None:
        """Rebuild the instance from the cache, even one that came with a study."""
        self._base = None

    def _recipe(self, inputs: Inputs) -> object:
        return inputs.without_edits(), None if self._from_study else cache_stamp()

    def base(self) -> Instance:
        """A study's own instance stands until the manager changes what it was made from."""
        return self._base_for(self.inputs)

    def _base_for(self, inputs: Inputs) -> Instance:
        if self._base is None or self._base[0] != self._recipe(inputs):
            # Read before the build: another tab's download may end during it.
            recipe = inputs.without_edits(), cache_stamp()
            self._base, self._from_study = (recipe, base_instance(inputs)), False
        return self._base[1]

    def instance(self) -> Instance:
        inputs = self.inputs
        base = self._base_for(inputs)
        if self._edited is None or self._edited[0] is not base or self._edited[1] != inputs:
            self._edited = base, inputs, edited_instance(base, inputs)
        instance = self._edited[2]
        area = tuple(instance.position)
        if self.arriving:
            self._take_up(self.arriving, instance)
        if instance.minutes is None:
            self.rule(measure=Measure.KM)
        if self.blank.units is None or (area != self._area and self._area and not self.arriving):
            self.rule(units=comfortable_units(instance, self.rules_for(instance)))
            self.scarce_units = self.scarce_units if self.arriving else None
        self._area, self.arriving = area, None
        return instance

    def rules_for(self, instance: Instance) -> Scenario:
        """Without the pins, bars and hosts that lie outside the present cities; they return with their region."""
        here, blank = instance.position.keys(), self.blank
        hosts = frozenset(here & blank.allowed_hosts) if blank.allowed_hosts else None
        pinned, barred = frozenset(here & blank.pinned), frozenset(here & blank.barred)
        return replace(blank, pinned=pinned, barred=barred, allowed_hosts=hosts or None)

    @property
    def starts_from_today(self) -> bool:
        if self.question == Question.CURVE:
            return self.curve_from_today
        return self.question in (Question.TODAY, Question.EXPAND)

    def asked(self, instance: Instance) -> Scenario:
        scenario = self.rules_for(instance)
        if self.starts_from_today:
            scenario = replace(scenario, keep_existing=True, split_demand=self.split_installed, max_moves=self.moves)
            if self.question == Question.TODAY:
                return today_scenario(scenario)
            scenario = replace(scenario, formulation=self.goal, units=instance.installed_units + self.buy)
        else:
            scenario = replace(scenario, formulation=_FORMULATION_OF.get(self.question, scenario.formulation))
        if self.question == Question.COVERAGE:
            if self.scarce_units is None:
                self.scarce_units = max(1, round(_SCARCE * units_by_capacity(instance, scenario)))
            return replace(scenario, units=self.scarce_units)
        if self.question == Question.CURVE or scenario.formulation == Formulation.FEWEST_UNITS:
            return replace(scenario, units=None, formulation=Formulation.FEWEST_UNITS)
        return scenario

    def _take_up(self, scenario: Scenario, instance: Instance) -> None:
        """The reverse of `asked`."""
        question, old = question_of(scenario), self.blank
        units, formulation, split = old.units, old.formulation, scenario.split_demand
        if self.question == Question.CURVE:
            self.curve_from_today = scenario.keep_existing
        else:
            self.question = question
        if scenario.keep_existing:
            self.split_installed, split = scenario.split_demand, old.split_demand
        if question == Question.EXPAND:
            self.goal, self.moves = scenario.formulation, scenario.max_moves
            self.buy = max(0, (scenario.units or 0) - instance.installed_units)
        elif question == Question.COVERAGE:
            self.scarce_units = scenario.units
        if question == Question.PLACE and self.question != Question.CURVE:
            formulation = scenario.formulation
        if question in (Question.PLACE, Question.MINIMAX) and scenario.units is not None:
            units = scenario.units
        elif tuple(instance.position) != self._area:
            units = None
        self.blank = replace(
            scenario, units=units, formulation=formulation, split_demand=split, keep_existing=False, max_moves=0
        )

    def ask(self, scenario: Scenario) -> None:
        self.question, self.arriving = question_of(scenario), scenario

    def hold(self, instance: Instance, plan: Plan) -> None:
        self.ask(plan.scenario)
        self.held = Outcome(instance, plan)

    def held_plan(self, instance: Instance, scenario: Scenario) -> Plan | None:
        return _plan_answering(self.held, instance, scenario)

    def resumed_plan(self, instance: Instance, scenario: Scenario) -> Plan | None:
        seed = self.resume_from.plan.scenario.seed if self.resume_from else 0
        return _plan_answering(self.resume_from, instance, replace(scenario, seed=seed))

    def shelve(self, outcome: Outcome) -> None:
        self.shelf[max(self.shelf, default=0) + 1] = outcome
        if len(self.shelf) > _SHELF_SIZE:
            del self.shelf[min(self.shelf)]

    def open_case(self, name: str) -> None:
        case = CASES[name]
        self.inputs = replace(self.inputs, selection=case.selection, own_cities=None)
        goal = self.blank.formulation
        formulation = Formulation.TRAVEL if goal == Formulation.FEWEST_UNITS else goal
        search = {setting: getattr(self.blank, setting) for setting in ("solver", "time_limit", "seed")}
        self.ask(Scenario(formulation=formulation, units=case.units, capacity=case.capacity, **search))

    def open_state(self, state: str | None) -> None:
        old = self.inputs.selection
        selection = Selection(state=state) if state else OPENING.selection
        kept = {"rates": old.rates, "detour": old.detour, "sus_units_only": old.sus_units_only}
        self.inputs = replace(self.inputs, selection=replace(selection, **kept))  # type: ignore[arg-type]

    def open_study(self, study: Study) -> None:
        self.inputs, self._from_study = study.inputs, True
        self._base = self._recipe(study.inputs), study.base
        self.hold(study.instance, study.plan)


def _plan_answering(outcome: Outcome | None, instance: Instance, asked: Scenario) -> Plan | None:
    """Its plan, if it answers the same question about the same cities."""

    def essence(scenario: Scenario) -> Scenario:
        units = scenario.total_units(instance)
        return replace(scenario, units=units, time_limit=1, max_moves=scenario.max_moves * scenario.keep_existing)

    if outcome is None or outcome.instance.fingerprint != instance.fingerprint:
        return None
    return outcome.plan if essence(outcome.plan.scenario) == essence(asked) else None
