"""The panel that defends a plan: its analyses, their results, and the buttons that adopt another plan."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pam_core.model import City, Instance, Investment, Plan, StopReason
from pam_core.questions.defending.alternatives import alternatives, only_what_adds_exams
from pam_core.questions.defending.api import solved_question
from pam_core.questions.defending.breakdowns import breakdowns
from pam_core.questions.defending.defence import PlanDefence, fairness_of
from pam_core.questions.defending.sensitivity import changes_to_try, sensitivity
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.questions.defending.solved import Solved
from pam_core.questions.defending.use import little_added, little_used, with_least_use
from pam_core.questions.defending.why_not import WhyNot, why_not
from pam_core.questions.defending.years import schedule
from pam_core.report.defending import comparisons, phasing, risks, underuse
from pam_core.report.defending.fairness import FAIRNESS
from pam_core.text import Text, joined, percent
from pam_ui.controls.question import choice_control
from pam_ui.parts import widgets
from pam_ui.parts.display import notice, paragraph
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views.defending import by_group
from pam_ui.views.defending.analyses import analyses_of, show_section


@dataclass(frozen=True)
class _Adoption:
    before: Solved
    subject: Hashable
    """Identifies the adopted plan."""
    lines: list[Text]


def _subject(answer: Solved) -> Hashable:
    """Identifies a plan, to find its analyses again."""
    result = answer.result
    asked = answer.instance.fingerprint, result.scenario, getattr(result, "budget", None)
    return *asked, result.status, result.assignments, *answer.units.items()


class DefencePanel:
    """Draws the analyses of a plan or a budget's plan. `today` is the installed network, if it has been solved."""

    def __init__(
        self, workspace: Workspace, instance: Instance, answer: Plan | Investment, today: Plan | Investment | None
    ) -> None:
        self._workspace, self._choices = workspace, workspace.chosen(DefenceSettings)
        self._answer = solved_question(instance, answer)
        self._today = solved_question(instance, today) if today and today.found else None
        self._final = answer.found and answer.stop_reason != StopReason.RUNNING
        self._analyses = analyses_of(_subject(self._answer) if self._final else None, answer.scenario.time_limit)

    def show_warning(self) -> None:
        """Draws what was just adopted, and warns of purchases that would be little used."""
        with st.container():
            self._show_adoption()
            if self._final and self._answer.from_today:
                self._warn("warning")

    def show(self, clicked: City | None, map_column: DeltaGenerator) -> PlanDefence:
        """Draws the question about the `clicked` city in `map_column`, and the panel. Returns the analyses run."""
        with map_column.container():
            if self._final:
                self._analyses.follow("city")
                if clicked and self._can_differ:
                    self._why_not(clicked, "city")
        with st.container():
            if self._final:
                title = say("Defend this plan", "Defender este plano")
                with st.expander(title, key="defence", on_change="rerun") as box:
                    self._analyses.follow("panel")
                    if box.open:
                        self._tabs()
        results = self._analyses.results
        return PlanDefence(
            self._answer,
            self._today,
            self._choices,
            tuple(each for each in results.values() if isinstance(each, WhyNot)),
            results.get(("alternatives", self._choices.tolerance)),
            results.get("survival"),
            results.get("breakdowns"),
            results.get("schedule"),
            results.get(by_group.NAME),
        )

    @property
    def _can_differ(self) -> bool:
        """False for today's network, which has nothing to place."""
        return self._answer.differs_from_today or not self._answer.from_today

    def _tabs(self) -> None:
        answer = self._answer
        parts = {
            FAIRNESS: partial(by_group.show_fairness, self._analyses, partial(fairness_of, answer, self._today)),
            Text("Why not my city?", "Por que não a minha cidade?"): self._can_differ and self._pick_a_city,
            Text("Alternatives", "Alternativas"): bool(answer.purchases) and self._alternatives,
            Text("Use of the new units", "Uso dos novos mamógrafos"): bool(answer.new_units) and self._use,
            risks.SURVIVAL: self._survival,
            phasing.SCHEDULE: bool(answer.purchases) and self._schedule,
        }
        shown = {said(title): part for title, part in parts.items() if part}
        for tab, part in zip(st.tabs(list(shown)), shown.values(), strict=True):
            with tab:
                part()

    def _pick_a_city(self) -> None:
        instance = self._answer.instance
        chosen = st.session_state.get("why-not-city")
        widgets.selectbox(
            "why-not",
            say("City to ask about", "Cidade em questão"),
            widgets.city_options(instance),
            chosen,
            lambda city_id: st.session_state.update({"why-not-city": city_id}),
            placeholder=say("Choose, or click one on the map", "Escolha ou clique em uma no mapa"),
            width=360,
        )
        if chosen in instance.position:
            self._why_not(instance.city(chosen), "panel")

    def _why_not(self, city: City, place: str) -> None:
        answer, name = self._answer, ("why-not", city.id)
        asked = self._analyses.results.get(name)
        if asked is None and city.id not in answer.new_units:
            label = say("Why not this city?", "Por que não esta cidade?")
            self._analyses.button(label, place, name, partial(why_not, answer, city.id), icon=":material/help:")
            return
        asked = asked or WhyNot(city, None)
        show_section(comparisons.why_not_section(answer, asked, self._workspace.language))
        if asked.other and asked.other.found:
            self._adopt_button(asked.other, f"{place}-why-not")

    def _alternatives(self) -> None:
        answer, tolerance = self._answer, self._choices.tolerance
        name = "alternatives", tolerance
        self._control("tolerance")
        if not (found := self._analyses.results.get(name)):
            label = say("Look for alternatives", "Procurar alternativas")
            self._analyses.button(label, "panel", name, partial(alternatives, answer, tolerance))
            return
        show_section(comparisons.overview_section(found, self._workspace.language))
        for letter, rival in comparisons.lettered(found).items():
            with st.container(border=True, key=f"alternative-{letter}"):
                section = comparisons.alternative_section(answer, letter, rival)
                paragraph(section.title, "answer")
                show_section(section)
                self._adopt_button(rival.answer, letter)

    def _use(self) -> None:
        self._control("least_use")
        if not self._answer.from_today:
            self._warn("use")
        show_section(underuse.use_section(self._answer, self._choices.least_use, self._workspace.language))

    def _warn(self, place: str) -> None:
        answer, choices, analyses = self._answer, self._choices, self._analyses
        if not (warnings := list(underuse.use_warnings(answer, self._today, choices.least_use))):
            return
        notice("warning", say("Think twice before signing:", "Pense bem antes de assinar:"), warnings)
        remedies: dict[str, partial[Solved]] = {}
        if little_added(answer, self._today):
            label = say("Buy only what adds exams", "Comprar só o que acrescenta exames")
            remedies[label] = partial(only_what_adds_exams, answer, choices)
        if little_used(answer, choices.least_use):
            label = say("Require a minimum use of {n}", "Exigir uso mínimo de {n}", n=percent(choices.least_use))
            remedies[label] = partial(with_least_use, answer, choices.least_use)
        buttons = st.container(horizontal=True)
        analyses.follow(place)
        for index, (label, remedy) in enumerate(remedies.items()):
            name = remedy.func.__name__, choices
            with buttons:
                analyses.button(label, place, name, remedy, type="secondary" if index else "primary")
            if (other := analyses.results.get(name)) is None:
                continue
            outcome = underuse.least_use_outcome(answer, other, choices.least_use)
            differs = other.found and other.units != answer.units
            if differs and not little_used(other, choices.least_use):
                del analyses.results[name]
                self._adopt(other, outcome)
                st.rerun()
            reasons = [other.result.diagnosis.reason] if other.result.diagnosis else []
            notice("info", outcome, comparisons.comparison(answer, other, by_city=False) if differs else reasons)
            if differs:
                self._adopt_button(other, f"{place}-{index}")

    def _survival(self) -> None:
        answer, analyses, language = self._answer, self._analyses, self._workspace.language
        if "survival" in analyses.results:
            for section in risks.survival_sections(answer, analyses.results["survival"], language):
                show_section(section)
        else:
            changes = joined((label for label, _ in changes_to_try(answer)), "; ")
            paragraph(
                say("Solves again for each of these: {all}.", "Resolve de novo para cada caso: {all}.", all=changes)
            )
            label = say("Test the scenarios", "Testar os cenários")
            analyses.button(label, "panel", "survival", partial(sensitivity, answer))
        if "breakdowns" in analyses.results:
            show_section(risks.breakdowns_section(answer, analyses.results["breakdowns"], language))
        elif answer.units:
            label = say("What if a unit breaks down?", "E se um mamógrafo quebrar?")
            analyses.button(label, "panel", "breakdowns", partial(breakdowns, answer))

    def _schedule(self) -> None:
        answer, analyses = self._answer, self._analyses
        if "schedule" in analyses.results:
            show_section(phasing.schedule_section(answer, analyses.results["schedule"], self._workspace.language))
        else:
            label = say("Schedule over four years", "Programar em quatro anos")
            analyses.button(label, "panel", "schedule", partial(schedule, answer))

    def _control(self, name: str) -> None:
        with st.container(width=360):
            choice_control(self._workspace, self._answer.instance, DefenceSettings, name)

    def _adopt_button(self, other: Solved, key: str) -> None:
        widgets.button(say("Adopt this plan", "Adotar este plano"), partial(self._adopt, other), key=f"adopt-{key}")

    def _adopt(self, other: Solved, *remarks: Text) -> None:
        lines = [*comparisons.comparison(self._answer, other, by_city=False), *remarks]
        st.session_state["adoption"] = _Adoption(self._answer, _subject(other), lines)
        self._workspace.open_answer(other.instance, other.result)
        st.toast(say("Adopted: the map now shows this plan.", "Adotado: o mapa agora mostra este plano."))

    def _show_adoption(self) -> None:
        adoption: _Adoption | None = st.session_state.get("adoption")
        if adoption and adoption.subject == self._analyses.subject:
            adopted = say("Adopted, in place of your earlier plan:", "Adotado, no lugar do plano anterior:")
            notice("success", adopted, adoption.lines)

            def go_back() -> None:
                del st.session_state["adoption"]
                self._workspace.open_answer(adoption.before.instance, adoption.before.result)

            widgets.button(say("Back to the earlier plan", "Voltar ao plano anterior"), go_back, icon=":material/undo:")
