"""Chooses a formulation by plain questions: the goal, whose travel counts, and whether the radius is firm."""

from collections.abc import Sequence

from pam_core.model.scenario import Formulation, Scenario
from pam_core.report import words
from pam_core.text import Text
from pam_ui.parts import widgets
from pam_ui.parts.display import paragraph
from pam_ui.state.session import said, say

# By whether women count, and whether the radius is soft.
_MODELS = {
    (model.counts_women, model.soft_radius): model
    for model in (Formulation.DISTANCE, Formulation.DISTANCE_SOFT, Formulation.TRAVEL, Formulation.TRAVEL_SOFT)
}
_GOAL_LABELS = {
    Formulation.MAX_COVERAGE: Text("Most exams", "Mais exames"),
    Formulation.TRAVEL: Text("Least travel", "Menos viagem"),
    Formulation.FEWEST_UNITS: Text("Fewest units", "Menos mamógrafos"),
    Formulation.MINIMAX: Text("Shorten the longest trip", "Encurtar a maior viagem"),
}


def goal_control(
    name: str,
    label: str,
    goals: Sequence[Formulation],
    goal: Formulation,
    on_change: widgets.Setter,
    scenario: Scenario,
) -> None:
    is_model = goal in _MODELS.values()
    labels = {each: said(wording) for each, wording in _GOAL_LABELS.items() if each in goals}
    draw = widgets.segmented_control if len(labels) <= 2 else widgets.selectbox
    explained = said(words.goal(goal, scenario))
    draw(
        name,
        label,
        list(labels),
        Formulation.TRAVEL if is_model else goal,
        on_change,
        format_func=labels.get,
        help=explained,
    )
    if not is_model:
        return
    widgets.segmented_control(
        f"{name}-women",
        say("Whose travel counts?", "De quem é a viagem que conta?"),
        (True, False),
        goal.counts_women,
        lambda women: on_change(_MODELS[women, goal.soft_radius]),
        format_func={True: say("Each woman's", "Cada mulher"), False: say("Each city's", "Cada cidade")}.get,
    )
    widgets.segmented_control(
        f"{name}-soft",
        say("Is the limit of {radius} firm?", "O limite de {radius} é firme?", radius=words.radius(scenario)),
        (False, True),
        goal.soft_radius,
        lambda soft: on_change(_MODELS[goal.counts_women, soft]),
        format_func={False: say("Firm", "Firme"), True: say("May go over", "Pode passar")}.get,
    )
    paragraph(say("The paper's model {number}.", "Modelo {number} do artigo.", number=goal.value), "small")
