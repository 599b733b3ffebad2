"""A server on which neither Numba nor PyVRP loads."""

import pytest
from playwright.sync_api import expect

from tests.samples import without_libraries

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def settings(test_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("libraries")
    return without_libraries(folder, "numba", "pyvrp") | {"PAM_MIRROR": str(test_data / "mirror")}


def test_the_page_names_the_library_and_gives_a_plan_by_the_slower_method(visit):
    tab = visit("?state=TO&formulation=fewest-units&time_limit=900")
    tab.click("Baixar os dados")
    tab.sees("Com 55 mamógrafos")
    tab.settle()
    expect(tab.page.get_by_role("alert")).to_contain_text("Não foi possível carregar a biblioteca numba")
    tab.sees("O PAM continuou com um método mais lento")


def test_with_no_slower_method_the_page_shows_the_failure_and_no_answer(visit):
    tab = visit("?question=trucks&output_share=0.1&fleet.fewest_trucks=true")
    expect(tab.page.get_by_role("alert")).to_contain_text("Não foi possível carregar a biblioteca pyvrp")
    tab.settle()
    expect(tab.page.locator(".pam-answer")).to_have_count(0)
    expect(tab.page.get_by_role("button", name="Procurar mais")).to_have_count(0)
