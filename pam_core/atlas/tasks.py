"""What the atlas asks about each place. A task holds all that it needs, since its worker may share no disk."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import pam_core
from pam_core import Budget, Fleet, Instance, Scenario, load_state
from pam_core.atlas.places import Level, Place
from pam_core.model.money import reais
from pam_core.questions.menu import budget, trucks
from pam_core.studies.inputs import Inputs, inputs_and_base
from pam_core.text import Text, text

PER_PERSON = (1.0, 2.5, 5.0)
"""Reais a year. The first about doubles what SUS pays for mammograms; the last brings most places to the ceiling."""


@dataclass(frozen=True)
class Topic:
    """One section of every page."""

    name: Text
    """Names its folder, its files and its anchor."""
    title: Text
    per_person: float | None = None


TODAY = Topic(Text("today", "hoje"), Text("Today's network", "A rede de hoje"))
TRUCKS = Topic(Text("trucks", "carretas"), Text("Trucks", "Carretas"))


def topics_for(per_person: Sequence[float]) -> list[Topic]:
    def spending(amount: float) -> Topic:
        digits = f"{amount:.2f}".replace(".", "-").removesuffix("-00")
        title = text("With {money} a person", "Com {money} por habitante", money=reais(amount))
        return Topic(Text(f"budget-{digits}", f"orcamento-{digits}"), title, amount)

    return [TODAY, *map(spending, sorted({round(amount, 2) for amount in per_person})), TRUCKS]


@dataclass(frozen=True, eq=False)
class Task:
    place: Place
    topic: Topic
    instance: Instance
    inputs: Inputs
    choices: Budget | Fleet | None

    @property
    def scenario(self) -> Scenario:
        # A budget may otherwise stop a truck in any city.
        barred = [city.id for city in self.instance.cities if city.is_neighbour and isinstance(self.choices, Budget)]
        return Scenario(barred=frozenset(barred))

    @cached_property
    def key(self) -> str:
        """Changes with anything that could change the result: the place's data, the settings, or PAM itself."""
        instance, choices = self.instance, self.choices and self.choices.to_dict()
        facts = folder_of(self.place, self.topic), instance.fingerprint, instance.sources, choices, code_digest()
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:20]


def folder_of(place: Place, topic: Topic) -> str:
    """Where its files are, relative to the site's folder."""
    return f"{place.uf}/{place.solved_as.slug}/{topic.name.pt}"


def tasks_of(place: Place, topics: Sequence[Topic]) -> list[Task]:
    """The questions as the dashboard opens them. A state pays for no exam in another, so it has no neighbours."""
    sus_units, every_unit = (
        load_state(place.uf, place.regions, neighbours=place.level != Level.STATE, sus_units_only=sus_only)
        for sus_only in (True, False)
    )

    def task(topic: Topic) -> Task:
        choices: Budget | Fleet | None
        instance, choices = sus_units, None
        if topic.per_person is not None:
            people = sum(city.population or 0 for city in every_unit.members)
            instance, choices = every_unit, replace(budget.QUESTION.opening(), amount=round(topic.per_person * people))
        elif topic == TRUCKS:
            choices = trucks.QUESTION.fitted(instance, Scenario(), trucks.QUESTION.opening())
        return Task(place, topic, instance, inputs_and_base(instance)[0], choices)

    return list(map(task, topics))


@cache
def code_digest() -> str:
    """Of the code that a task runs. The pages around the results are written anew each time, and do not count."""
    root = Path(pam_core.__file__).parent
    names = sorted(path.relative_to(root).as_posix() for path in root.rglob("*") if path.suffix in (".py", ".html"))
    texts = ((root / name).read_text("utf-8") for name in names if not name.startswith(("cli/", "atlas/site/")))
    return hashlib.sha256("".join(texts).encode()).hexdigest()
