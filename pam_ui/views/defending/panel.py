"""The warning above the map, and the council's questions under it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pam_core.model.instance import City
from pam_core.model.plan import StopReason
from pam_core.questions.defending.alternatives import alternatives, only_what_adds_exams
from pam_core.questions.defending.breakdowns import breakdowns
from pam_core.questions.defending.defence import Defence, fairness_of
from pam_core.questions.defending.proposal import Proposal
from pam_core.questions.defending.sensitivity import survival
from pam_core.questions.defending.use import little_added, little_used, with_least_use
from pam_core.questions.defending.why_not import WhyNot, why_not
from pam_core.questions.defending.years import schedule
from pam_core.questions.menu.defence import DefenceSettings
from pam_core.report.defending import equity, phasing, risks, rivals, underuse
from pam_core.text import Text, alphabetical, percent
from pam_ui.controls.settings import setting_control
from pam_ui.parts import widgets
from pam_ui.parts.display import notice, paragraph
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views.defending import by_group
from pam_ui.views.defending.desk import desk_for, show_section

Adopt = Callable[[Proposal], None]


@dataclass(frozen=True)
class _Adoption:
    before: Proposal
    subject: Hashable
    """Of the plan adopted."""
    lines: list[Text]


def _subject(answer: Proposal) -> Hashable:
    result = answer.result
    budget = getattr(result, "budget", None)
    return (
        answer.instance.fingerprint,
        result.scenario,
        budget,
        result.status,
        result.assignments,
        *answer.units.items(),
    )


class Defending:
    """One run's view of a plan that was found. `adopt` makes another plan the one on the screen."""

    def __init__(self, workspace: Workspace, answer: Proposal, today: Proposal | None, adopt: Adopt) -> None:
        self._workspace, self._answer, self._today, self._adopt = workspace, answer, today, adopt
        self._choices = workspace.chosen(DefenceSettings)
        self._final = answer.result.stop_reason != StopReason.RUNNING
        self._desk = desk_for(_subject(answer) if self._final else None, answer.scenario.time_limit)

    def warning(self) -> None:
        """Above the map: what she has just adopted, and purchases that would be little used."""
        with st.container():
            self._show_adoption()
            if self._final and self._answer.from_today:
                self._warn("warning")

    def panel(self, clicked: City | None, map_column: DeltaGenerator | None = None) -> Defence:
        """Under the map. Returns what she has run, for the exports."""
        with (map_column or st).container():
            if self._final:
                self._desk.follow("city")
                if clicked and self._can_differ:
                    self._why_not(clicked, "city")
        with st.container():
            if self._final:
                with st.expander(
                    say("Defend this plan", "Defender este plano"), key="defence", on_change="rerun"
                ) as box:
                    self._desk.follow("panel")
                    if box.open:
                        self._tabs()
        results = self._desk.results
        return Defence(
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
            equity.FAIRNESS: partial(by_group.show_fairness, self._desk, partial(fairness_of, answer, self._today)),
            Text("Why not my city?", "Por que não a minha cidade?"): self._can_differ and self._pick_a_city,
            Text("Alternatives", "Alternativas"): bool(answer.purchases) and self._alternatives,
            Text("Use", "Uso"): bool(answer.new_units) and self._use,
            risks.SURVIVAL: self._survival,
            phasing.SCHEDULE: bool(answer.purchases) and self._schedule,
        }
        shown = {said(title): part for title, part in parts.items() if part}
        for tab, part in zip(st.tabs(list(shown)), shown.values(), strict=True):
            with tab:
                part()

    def _pick_a_city(self) -> None:
        instance = self._answer.instance
        names = {city.id: city.name for city in sorted(instance.cities, key=lambda city: alphabetical(city.name))}
        chosen = st.session_state.get("why-not-city")
        widgets.selectbox(
            "why-not",
            say("City to ask about", "Cidade em questão"),
            list(names),
            chosen,
            lambda city_id: st.session_state.update({"why-not-city": city_id}),
            format_func=names.get,
            placeholder=say("Choose, or click one on the map", "Escolha ou clique em uma no mapa"),
            width=360,
        )
        if chosen in names:
            self._why_not(instance.city(chosen), "panel")

    def _why_not(self, city: City, place: str) -> None:
        answer, name = self._answer, ("why-not", city.id)
        asked = self._desk.results.get(name)
        if asked is None and city.id not in answer.new_units:
            label = say("Why not this city?", "Por que não esta cidade?")
            self._desk.button(label, place, name, partial(why_not, answer, city.id), icon=":material/help:")
            return
        asked = asked or WhyNot(city, None)
        show_section(rivals.why_not_section(answer, asked, self._workspace.language))
        if asked.other and asked.other.found:
            self._adopt_button(asked.other, f"{place}-why-not")

    def _alternatives(self) -> None:
        answer, tolerance = self._answer, self._choices.tolerance
        name = "alternatives", tolerance
        self._control("tolerance")
        if not (found := self._desk.results.get(name)):
            label = say("Look for alternatives", "Procurar alternativas")
            self._desk.button(label, "panel", name, partial(alternatives, answer, tolerance))
            return
        show_section(rivals.alternatives_section(found, self._workspace.language))
        for letter, rival in rivals.rivals_in(found).items():
            with st.container(border=True, key=f"alternative-{letter}"):
                section = rivals.rival_section(answer, letter, rival)
                paragraph(section.title, "answer")
                show_section(section)
                self._adopt_button(rival.answer, letter)

    def _use(self) -> None:
        self._control("least_use")
        if not self._answer.from_today:
            self._warn("use")
        show_section(underuse.use_section(self._answer, self._choices.least_use, self._workspace.language))

    def _warn(self, place: str) -> None:
        answer, choices, desk = self._answer, self._choices, self._desk
        if not (warnings := underuse.use_warnings(answer, self._today, choices.least_use)):
            return
        notice("warning", say("Think twice before signing:", "Pense bem antes de assinar:"), warnings)
        remedies: dict[str, partial[Proposal]] = {}
        if little_added(answer, self._today):
            label = say("Buy only what adds exams", "Comprar só o que acrescenta exames")
            remedies[label] = partial(only_what_adds_exams, answer, choices)
        if little_used(answer, choices.least_use):
            label = say("Require a use of {n}", "Exigir uso mínimo de {n}", n=percent(choices.least_use))
            remedies[label] = partial(with_least_use, answer, choices.least_use)
        buttons = st.container(horizontal=True)
        desk.follow(place)
        for index, (label, remedy) in enumerate(remedies.items()):
            name = remedy.func.__name__, choices
            with buttons:
                desk.button(label, place, name, remedy, type="secondary" if index else "primary")
            if (other := desk.results.get(name)) is None:
                continue
            outcome = underuse.least_use_outcome(answer, other, choices.least_use)
            differs = other.found and other.units != answer.units
            if differs and not little_used(other, choices.least_use):
                del desk.results[name]
                self._take_up(other, outcome)
                st.rerun()
            reasons = [other.result.diagnosis.reason] if other.result.diagnosis else []
            notice("info", outcome, rivals.comparison(answer, other, by_city=False) if differs else reasons)
            if differs:
                self._adopt_button(other, f"{place}-{index}")

    def _survival(self) -> None:
        answer, desk, language = self._answer, self._desk, self._workspace.language
        if "survival" in desk.results:
            for section in risks.survival_sections(answer, desk.results["survival"], language):
                show_section(section)
        else:
            paragraph(
                say(
                    "Solves again with the other capacity, need 20% up and down, distances 10% up and down{prices}.",
                    "Resolve de novo com a outra capacidade, necessidade 20% maior e menor, distâncias 10% maiores e "
                    "menores{prices}.",
                    prices=Text(", prices 25% up and down", ", preços 25% maiores e menores")
                    if answer.has_prices
                    else "",
                )
            )
            desk.button(say("Test the scenarios", "Testar os cenários"), "panel", "survival", partial(survival, answer))
        if "breakdowns" in desk.results:
            show_section(risks.breakdowns_section(answer, desk.results["breakdowns"], language))
        elif answer.units:
            label = say("What if a unit breaks down?", "E se um mamógrafo quebrar?")
            desk.button(label, "panel", "breakdowns", partial(breakdowns, answer))

    def _schedule(self) -> None:
        answer, desk = self._answer, self._desk
        if "schedule" in desk.results:
            show_section(phasing.schedule_section(answer, desk.results["schedule"], self._workspace.language))
        else:
            label = say("Order over four years", "Ordenar em quatro anos")
            desk.button(label, "panel", "schedule", partial(schedule, answer))

    def _control(self, name: str) -> None:
        on_change = widgets.setter(partial(self._workspace.choose, DefenceSettings), name)
        with st.container(width=360):
            setting_control(
                DefenceSettings.declared()[name], self._choices, on_change, self._answer.instance, self._answer.scenario
            )

    def _adopt_button(self, other: Proposal, key: str) -> None:
        widgets.button(say("Adopt this plan", "Adotar este plano"), partial(self._take_up, other), key=f"adopt-{key}")

    def _take_up(self, other: Proposal, *remarks: Text) -> None:
        lines = [*rivals.comparison(self._answer, other, by_city=False), *remarks]
        st.session_state["adoption"] = _Adoption(self._answer, _subject(other), lines)
        self._adopt(other)
        st.toast(say("Adopted: the map now shows this plan.", "Adotado: o mapa agora mostra este plano."))

    def _show_adoption(self) -> None:
        adoption: _Adoption | None = st.session_state.get("adoption")
        if adoption and adoption.subject == self._desk.subject:
            notice(
                "success",
                say("Adopted, in place of your earlier plan:", "Adotado, no lugar do plano anterior:"),
                adoption.lines,
            )

            def go_back() -> None:
                del st.session_state["adoption"]
                self._adopt(adoption.before)

            widgets.button(say("Back to the earlier plan", "Voltar ao plano anterior"), go_back, icon=":material/undo:")
