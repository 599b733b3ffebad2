"""Controls for the demand: the screening rates by age, and whether women with private plans count."""

import streamlit as st

from pam_core.sources.public.indicators import PRIVATE_PLANS
from pam_core.sources.selection import EVERY_TWO_YEARS, RATES
from pam_core.text import Text
from pam_ui.controls.downloading import fetch_button
from pam_ui.navigation import DATA_PAGE
from pam_ui.parts import widgets
from pam_ui.parts.display import paragraph
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

_PRESETS = {"paper": RATES, "two-years": EVERY_TWO_YEARS}


def need_controls(workspace: Workspace) -> None:
    with st.expander(say("Exams needed", "Necessidade de exames")):
        _rate_controls(workspace)
        if not workspace.inputs.own_cities:
            _private_plans_control(workspace)
        label = say("Upload ANS's table, or your own share", "Enviar a tabela da ANS ou a sua parcela SUS")
        st.page_link(DATA_PAGE, label=label, icon=":material/upload:")


def _rate_controls(workspace: Workspace) -> None:
    rates = workspace.inputs.selection.rates
    names = {
        "paper": say("The paper's rates, 40–69 (INCA 2009)", "Taxas do artigo, 40 a 69 anos (INCA 2009)"),
        "two-years": say("Every two years, 50–74", "A cada dois anos, 50 a 74 anos"),
    }
    chosen = next((name for name, preset in _PRESETS.items() if preset == rates), "own")
    if chosen == "own":
        names["own"] = say("Your own rates", "Suas taxas")
    widgets.radio(
        "rates",
        say("Who is screened", "Quem faz o rastreamento"),
        names,
        chosen,
        lambda name: workspace.select(rates=_PRESETS.get(name, rates)),
        help=say(
            "Since September 2025 the Ministry recommends an exam every two years from 50 to 74, and on request from "
            "40 to 49. We know of no official rates: two years is taken as 50% a year, and any rate for 40–49 is "
            "your assumption.",
            "Desde setembro de 2025 o Ministério recomenda um exame a cada dois anos dos 50 aos 74, e sob demanda dos "
            "40 aos 49. Não conhecemos taxas oficiais: dois anos valem aqui 50% ao ano, e qualquer taxa de 40 a 49 é "
            "premissa sua.",
        ),
    )
    for band, ages in enumerate(("40–49", "50–69", "70–74")):

        def set_rate(percent: float, band: int = band) -> None:
            changed = list(workspace.inputs.selection.rates)
            changed[band] = round(percent / 100, 6)
            workspace.select(rates=changed)

        label = say(
            "Exams a year per 100 women aged {ages}", "Exames por ano por 100 mulheres de {ages} anos", ages=ages
        )
        percent = round(100 * rates[band], 4)
        widgets.number_input(f"rate-{band}", label, 0.0, 200.0, percent, set_rate, step=1.0, format="%.1f")


def _private_plans_control(workspace: Workspace) -> None:
    label = Text("Leave out women with private plans (estimate)", "Descontar mulheres com plano de saúde (estimativa)")
    chosen = workspace.inputs.selection.private_plans_proxy
    choose = widgets.setter(workspace.select, "private_plans_proxy")
    if chosen or PRIVATE_PLANS.is_cached():
        widgets.toggle("private-plans", said(label), chosen, choose)
    else:
        fetch_button(workspace, label, PRIVATE_PLANS.size, PRIVATE_PLANS.fetch, then=lambda: choose(True))
    paragraph(PRIVATE_PLANS.caveat, "small")
