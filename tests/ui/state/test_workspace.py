"""What a manager has chosen survives links, studies and changes of area."""

from dataclasses import replace

import pytest

from pam_core import InputError, Scenario, solve
from pam_core.questions.menu import question_of, questions
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import case_regions, match_regions
from pam_core.studies.inputs import base_instance
from pam_core.studies.study import Study, read_study, study_file
from pam_ui.controls.city_editor import apply_cells
from pam_ui.state import link
from pam_ui.state.workspace import Workspace
from tests.solving.until import solve_until

OURO_PRETO = "3146107"
SCENARIOS = [
    Scenario(units=12, capacity=6758, formulation="2", radius=45.5, pinned={OURO_PRETO}, sus_share=0.7),
    Scenario(formulation="fewest-units", within_region=True, max_units_per_city=2),
    Scenario(formulation="minimax", units=14, split_demand=True),
    Scenario(formulation="max-coverage", units=5, allowed_hosts={OURO_PRETO}),
    Scenario(formulation="max-coverage", keep_existing=True, split_demand=True, time_limit=10),
    Scenario(formulation="3", keep_existing=True, units=40, max_moves=2),
]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_a_link_restores_the_scenario(scenario):
    selection = replace(Workspace("pt").inputs.selection, year=2024, rates=(0.1, 0.5, 0.25), dropped=("3100401",))
    workspace = link.workspace_from(link.encode(selection, scenario), "en-GB")
    assert (workspace.language, workspace.inputs.selection) == ("en", selection)
    assert workspace.scenario_for(workspace.instance()) == scenario


@pytest.mark.parametrize(
    "parameters",
    [{"units": "many"}, {"radius": "nan"}, {"state": "ZZ"}, {"v": "99"}, {"year": ""}, {"pinned": "", "capacity": ""}],
)
def test_a_bad_link_opens_the_first_page_and_says_so(parameters):
    workspace = link.workspace_from(parameters, "pt-BR")
    assert "link could not be used" in str(workspace.error)
    assert workspace.scenario_for(workspace.instance()) == Scenario(units=16)


@pytest.mark.parametrize("regions", [("Ouro Preto",), ("Contagem", "Viçosa"), case_regions()])
def test_new_regions_get_a_number_of_units_that_has_a_plan(regions):
    workspace = Workspace("pt")
    workspace.instance()
    workspace.select(regions=regions)
    instance = workspace.instance()
    scenario = workspace.scenario_for(instance)
    assert solve(instance, scenario).found
    assert scenario.units * 5069 < 2 * sum(city.demand for city in instance.cities)


def test_cities_built_while_the_regions_change_are_not_taken_for_the_new_ones(monkeypatch):
    workspace = Workspace("pt")

    def overtaken(inputs):
        workspace.select(regions=["Ouro Preto"])
        return base_instance(inputs)

    monkeypatch.setattr("pam_ui.state.workspace.base_instance", overtaken)
    assert len(workspace.instance().cities) == 51
    assert len(workspace.instance().cities) == 3


def test_a_pin_waits_while_its_region_is_away():
    workspace = Workspace("pt")
    workspace.set_rules(pinned={OURO_PRETO})
    workspace.select(regions=["Viçosa"])
    assert workspace.scenario_for(workspace.instance()).pinned == frozenset()
    workspace.select(regions=["Ouro Preto"])
    assert workspace.scenario_for(workspace.instance()).pinned == {OURO_PRETO}


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_an_opened_study_shows_its_own_plan_until_something_changes(scenario):
    source = Workspace("pt")
    plan = solve_until(source.instance(), scenario)
    workspace = Workspace("en")
    workspace.select(regions=["Betim"])
    workspace.instance()
    study = Study(source.inputs, source.base(), plan, question_of(plan.scenario))
    workspace.open_study(read_study(study_file(study), "study.json"))
    instance = workspace.instance()
    assert workspace.held_answer(workspace.request(instance)) == plan
    workspace.set_rules(radius=70)
    assert workspace.held_answer(workspace.request(instance)) is None


def test_cells_apply_together_or_not_at_all():
    workspace = Workspace("pt")
    with pytest.raises(InputError, match="Ouro Preto"):
        apply_cells(workspace, {"3100401": {"units": 2, "pinned": True}, OURO_PRETO: {"demand": None}})
    assert (workspace.inputs.edits, workspace.current_rules.pinned) == ({}, frozenset())
    apply_cells(workspace, {OURO_PRETO: {"units": 9, "barred": True}})
    assert (workspace.instance().city(OURO_PRETO).units, workspace.current_rules.barred) == (9, {OURO_PRETO})


@pytest.fixture
def rondonia(test_data, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    fetch(["RO"])


@pytest.mark.parametrize("question", questions().values(), ids=list(questions()))
def test_the_address_restores_every_question(question):
    source = Workspace("pt")
    source.set_question(question)
    source.set_rules(radius=45)
    workspace = link.workspace_from(link.address_of(source), "pt")
    assert workspace.scenario_for(workspace.instance()) == source.scenario_for(source.instance())
    assert workspace.question is question
    assert workspace.request(workspace.instance()).key == source.request(source.instance()).key


def test_a_state_opens_whole_on_todays_network_and_so_does_its_address(rondonia):
    chosen = Workspace("pt")
    chosen.open_state("RO")
    assert "regions" not in link.address_of(chosen)
    for workspace in (
        chosen,
        link.workspace_from(link.address_of(chosen), "pt"),
        link.workspace_from({"state": "RO"}, "pt"),
    ):
        assert (workspace.question.key, len(workspace.instance().cities)) == ("today", 52)
        assert workspace.inputs.selection.sus_units_only
        assert workspace.instance().installed_units > 0


def test_a_version_1_address_gives_what_it_gave(rondonia):
    buying = {"v": "1", "formulation": "max-coverage", "keep_existing": "true", "split_demand": "true", "units": "40"}
    workspace = link.workspace_from(buying, "pt")
    assert workspace.scenario_for(workspace.instance()).units == 40
    assert workspace.instance().installed_units == 28
    state = link.workspace_from({"v": "1", "state": "RO", "regions": "Cone Sul", "year": "2024"}, "pt")
    again = link.workspace_from(link.address_of(state), "pt")
    for workspace in (state, again):
        assert (workspace.instance().installed_units, workspace.scenario_for(workspace.instance())) == (
            0,
            Scenario(units=16),
        )


def test_an_address_with_no_regions_does_not_size_the_regions_chosen_later(rondonia):
    workspace = link.workspace_from({"v": "1", "state": "RO"}, "pt")
    with pytest.raises(InputError, match="no cities"):
        workspace.instance()
    workspace.select(regions=match_regions("RO", []))
    assert workspace.scenario_for(workspace.instance()).units * 5069 > 122_144
