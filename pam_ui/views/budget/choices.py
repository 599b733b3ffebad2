"""Controls for the budget's prices and its rules on spending."""

import streamlit as st

from pam_core.model.budget import Budget
from pam_core.model.instance import Instance
from pam_core.sources.public.indicators import DEPRIVATION
from pam_core.text import joined
from pam_ui.controls.question import choice_control, choice_controls
from pam_ui.parts.display import paragraph
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace


def show_choices(workspace: Workspace, instance: Instance) -> None:
    with st.container(border=True):
        st.markdown(say("**Prices**", "**Preços**"))
        choice_controls(workspace, instance, "prices", columns=5)
    spending, fairness = st.columns(2)
    with spending, st.expander(say("What the money may buy", "O que o dinheiro pode pagar"), key="budget-spending"):
        choice_controls(workspace, instance, "spending")
        choice_control(workspace, instance, Budget, "limits")
    with (
        fairness,
        st.expander(say("Priority and minimum coverage", "Prioridade e cobertura mínima"), key="budget-fair"),
    ):
        choice_controls(workspace, instance, "fairness")
        if workspace.chosen(Budget).priority != 1:
            choice_control(workspace, instance, Budget, "priority_cities")
            paragraph(joined([DEPRIVATION.credit.sentence, DEPRIVATION.caveat]), "small")
