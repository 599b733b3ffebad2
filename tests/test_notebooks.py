"""The notebooks run in a real kernel, and end with a table and a map."""

from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


@pytest.fixture
def run(test_data, tmp_path, monkeypatch):
    """Runs a notebook and then `check` in its kernel, and returns what each cell of code shows."""
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))

    def run_notebook(name, check):
        notebook = nbformat.read(NOTEBOOKS / name, as_version=4)
        cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        assert not any(cell.outputs for cell in cells), "commit notebooks without their outputs"
        notebook.cells.append(nbformat.v4.new_code_cell(check))
        kernel = AsyncKernelManager(kernel_name="python3", ip="127.0.0.1")
        NotebookClient(notebook, km=kernel, startup_timeout=300).execute(cleanup_kc=True, cwd=tmp_path)
        return [output.data for cell in cells for output in cell.outputs if "data" in output]

    return run_notebook


def test_the_case_study_reaches_the_optimum_on_roads(run):
    check = (
        "assert (plan.status, plan.objective) == ('optimal', 368_481) and report.tables['hosts']['Units'].sum() == 16"
    )
    *_, fewest, table, drawn = run("case_study.ipynb", check)
    assert fewest["text/plain"] == "11"
    assert "Ouro Preto" in table["text/html"]
    assert "Ouro Preto" in drawn["text/html"] and "leaflet" in drawn["text/html"]


def test_a_states_budget_buys_exams_and_is_not_overspent(run):
    check = (
        "assert spending.exams > spending.exams_today and 1_900_000 < spending.cost <= 2_000_000\n"
        "assert sorted(city.name for city in state.cities if city.weight == 2) == ['Costa Marques', 'Guajará-Mirim']"
    )
    state, *_, table, drawn = run("state_budget.ipynb", check)
    assert "Rondônia" in state["text/html"]
    assert "<table" in table["text/html"] and "Porto Velho" in table["text/html"]
    assert "Porto Velho" in drawn["text/html"] and "leaflet" in drawn["text/html"]
