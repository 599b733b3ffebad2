"""The loaders' keywords give what the page's sidebar and the command's flags give."""

import gc
import inspect
import re
import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pam_core
from pam_core import (
    Budget,
    InputError,
    Instance,
    Report,
    Scenario,
    invest,
    load_case,
    load_files,
    load_state,
    load_study,
    save_study,
    solve,
    today,
)
from pam_core.cli import main
from pam_core.sources.public.downloads import fetch
from pam_core.sources.public.indicators import Indicator
from pam_core.studies.inputs import inputs_and_base
from tests.real_osrm import osrm_for
from tests.samples import write_files

ARIQUEMES, PORTO_VELHO, VILHENA = "1100023", "1100205", "1100304"


@pytest.fixture(scope="module")
def cache(test_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("states")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PAM_DATA_DIR", str(folder))
        patch.setenv("PAM_MIRROR", str(test_data / "mirror"))
        fetch(["RO", "BA"])
    return folder


@pytest.fixture
def states(cache, test_data, monkeypatch):
    monkeypatch.setenv("PAM_DATA_DIR", str(cache))
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))


def test_bahia_from_loading_to_the_workbook(states, tiny, tmp_path, monkeypatch):
    from pam_core import Budget, Fleet, Instance, Report, defend, invest, load_state, plan_trucks, today  # noqa: F401

    monkeypatch.chdir(tmp_path)
    cities, distances = map(pd.read_csv, write_files(tmp_path, tiny))

    bahia = load_state("BA", sus_units_only=True)
    plan = today(bahia)
    spending = invest(bahia, Budget(amount=30_000_000))
    report = Report(bahia, spending)
    tables = report.tables
    shapes, drawn = report.to_geodataframe(), report.map()
    report.save("plan.xlsx")
    own = Instance.from_frame(cities, distances)

    assert (bahia.installed_units, load_state("BA").installed_units) == (309, 413)
    assert sum(trip.exams for trip in plan.assignments) == 817_440
    assert spending.exams > spending.exams_today and spending.cost <= 30_000_000
    assert len(shapes) == 417 and shapes["served"].sum() == spending.exams
    assert "Salvador" in drawn.get_root().render()
    assert len(pd.read_excel("plan.xlsx", engine="calamine")) >= len(tables["actions"]) > 0
    assert np.array_equal(own.km, tiny.km)


def test_keywords_and_flags_give_the_same_instance(states, tmp_path, monkeypatch):
    # The real indicator takes ten seconds to convert, and has tests of its own.
    monkeypatch.setattr(Indicator, "is_cached", lambda _: True)
    monkeypatch.setattr(Indicator, "by_city", lambda _: {VILHENA: 0.25})
    table = tmp_path / "units.csv"
    table.write_text(f"id,2023,2024\n{VILHENA},1,7\n")
    flags = f"--state RO --region central --add {VILHENA} --drop 1100122 --sus-units-only --every-two-years --detour 2"
    flags += " --without-private-plans --use units=2024 --today"
    assert main(["solve", *flags.split(), "--columns", str(table), "--save", str(tmp_path / "study.json")]) == 0
    need = {"rates": (0, 0.5, 0.5), "without_private_plans": True}
    area = {"add": [int(VILHENA)], "drop": "1100122", "sus_units_only": True, "detour": 2}
    instance = load_state("RO", "central", **area, **need, columns=table, use={"units": "2024"})
    saved, _ = load_study(tmp_path / "study.json")
    assert (instance.fingerprint, inputs_and_base(instance)[0]) == (saved.fingerprint, inputs_and_base(saved)[0])
    assert instance.city(VILHENA).units == instance.installed_units == 7 and instance.city(VILHENA).sus_share == 0.75


def test_own_regions_and_corrections(states):
    regions = pd.DataFrame({"id": [ARIQUEMES, VILHENA], "region": "Mine"})
    instance = load_state("RO", ["mine"], columns=regions, corrections={VILHENA: {"units": np.int64(3)}})
    assert (list(instance.position), instance.city(VILHENA).units) == ([ARIQUEMES, VILHENA], 3)
    with pytest.raises(InputError, match=f"No city here has the id {PORTO_VELHO}"):
        load_state("RO", "cone sul", corrections={PORTO_VELHO: {"units": 3}})


def test_units_just_outside_join_with_their_cities(states):
    alone = load_state("BA", sus_units_only=True)
    wider = load_state("BA", sus_units_only=True, units_outside=True)
    guests = [city for city in wider.cities if city.id not in alone.position]
    assert [city.name for city in guests] == ["Delmiro Gouveia", "Lagarto", "Tobias Barreto"]
    assert wider.installed_units == alone.installed_units + sum(city.units for city in guests) > alone.installed_units


def test_without_roads_none_are_downloaded(test_data, tmp_path, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    assert "estimated trips: all" in repr(load_state("RO", roads=False))
    monkeypatch.setenv("PAM_MIRROR", str(tmp_path / "gone"))
    with pytest.raises(pam_core.DownloadError, match="pam data fetch --state RO"):
        load_state("RO")


def test_a_case_and_own_files_take_the_keywords_that_apply(tiny, tmp_path, monkeypatch):
    demand = [sum(city.demand for city in load_case("m1", year=year)[0].cities) for year in (2010, 2024)]
    assert demand[0] < demand[1]
    cities, _ = write_files(tmp_path, tiny)
    assert list(load_files(cities, regions=["East"]).position) == ["d", "e"]
    with osrm_for(tiny.cities, tmp_path) as server:
        monkeypatch.setenv("PAM_OSRM_URL", server.url)
        routed = load_files(cities, osrm=True)
    assert not routed.has_estimates and routed.minutes[0, 1] > 0


def test_a_saved_study_opens_in_python_and_in_the_command(tiny, tmp_path, capsys):
    path, rules = tmp_path / "study.json", Scenario(units=2)
    edited = load_files(*write_files(tmp_path, tiny), corrections={"b": {"demand": np.int64(350)}})
    framed = Instance.from_frame(tiny.to_frame().assign(done=0), tiny.km)
    for instance, answer in [
        (tiny, solve(tiny, rules)),
        (edited, today(edited)),
        (framed, invest(framed, Budget(amount=900))),
    ]:
        save_study(path, instance, answer)
        opened, saved = load_study(path)
        assert (opened.fingerprint, saved) == (instance.fingerprint, answer)
        assert inputs_and_base(opened)[0] == inputs_and_base(instance)[0]
    assert main(["invest", "--study", str(path), "--region", "West", "--json"]) == 0
    assert '"estimated_distances": false' in capsys.readouterr().out
    with pytest.raises(InputError, match="does not hold for this instance"):
        save_study(path, edited, solve(tiny, rules))
    with pytest.raises(InputError, match="Cannot write"):
        save_study(tmp_path / "nowhere" / "study.json", framed, answer)


def test_a_changed_copy_does_not_inherit_the_inputs_and_an_instance_is_freed():
    instance, _ = load_case("m1")
    assert inputs_and_base(instance)[0].built_in
    assert inputs_and_base(replace(instance, km=instance.km * 2))[0].own_cities
    alive = weakref.ref(instance)
    del instance
    gc.collect()
    assert alive() is None


def test_a_report_knows_what_the_instance_was_made_from(states):
    instance = load_state("BA", sus_units_only=True)
    assert "just outside the selection" in str(Report(instance, today(instance)))


def test_public_names_are_listed_and_functions_document_each_parameter():
    assert set(pam_core.__all__) == {name for name in dir(pam_core) if not name.startswith("_")}
    public = [getattr(pam_core, name) for name in pam_core.__all__]
    for function in [*filter(inspect.isfunction, public), Instance.from_frame, Report]:
        headings = re.findall(r"^(\w+(?:, \w+)*)$", inspect.getdoc(function), re.MULTILINE)
        assert set(inspect.signature(function).parameters) <= set(", ".join(headings).split(", ")), function
