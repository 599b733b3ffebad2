import pytest

from pam_core.errors import InputError
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.regions import case_regions, match_regions, regions_of


def test_case_regions_need_no_download():
    assert len(case_regions()) == 12 and match_regions(None, []) == case_regions()
    assert match_regions(None, ["VICOSA", "congonhas"]) == ("Cons.Lafaiete/Congonhas", "Viçosa")


def test_each_region_is_listed_once(all_cached):
    assert sum(len(regions) for state in STATES for regions in regions_of(state).values()) == 439
    assert list(regions_of("SP"))[:2] == ["RRAS 1", "RRAS 2"]


@pytest.mark.parametrize(
    ("state", "typed", "region"),
    [
        ("BA", " vitoria da CONQUISTA ", "Vitória da Conquista"),
        ("BA", "Salvador", "Salvador"),
        ("MG", "31047", "São João Nepomuceno/Bicas"),
        ("MG", "Belo Horizonte", "Belo Horizonte/Nova Lima/Santa Luzia"),
        ("PR", "Londrina", "17ª RS Londrina"),
        ("AL", "1a regiao de saude", "1ª Região de Saúde"),
        ("MS", "Centro", "Centro"),
    ],
)
def test_one_region(all_cached, state, typed, region):
    assert match_regions(state, [typed]) == (region,)


@pytest.mark.parametrize("typed", ["sul", "Sul (Ilhéus)", "macro sul", "2910", "SUL (NBS - ILHEUS)"])
def test_macro_region(all_cached, typed):
    assert match_regions("BA", [typed]) == ("Ilhéus", "Itabuna", "Jequié", "Valença")


@pytest.mark.parametrize("state", STATES)
def test_every_listed_name_matches_itself(all_cached, state):
    macros = regions_of(state)
    regions = match_regions(state, [])
    assert match_regions(state, regions) == regions
    for macro, members in macros.items():
        assert match_regions(state, [f"macro {macro}" if macro in regions else macro]) == members


def test_close_matches_are_offered(all_cached):
    with pytest.raises(InputError, match="Closest names: Itabuna"):
        match_regions("BA", ["Itabunna"])
    with pytest.raises(InputError, match="The names are: Alto Acre"):
        match_regions("AC", ["?"])
