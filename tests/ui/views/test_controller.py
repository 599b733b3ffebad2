"""Every question is stopped, searched further and mended alike. The pages run with no browser."""

import time
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from pam_core.errors import SolverError
from pam_core.model import Budget, Fleet, Status, StopReason
from pam_core.questions.curve import Curve
from pam_core.questions.menu import questions
from pam_core.report.words import ENDINGS
from pam_core.running.failures import report
from pam_core.running.jobs import JobQueue
from pam_core.text import Text
from pam_ui.state import link, server
from pam_ui.views.comparison import Side
from tests.questions.patience import HANG_SECONDS

APP = str(Path(__file__).parents[3] / "app.py")
AREA = {"lang": "en", "regions": "Ouro Preto", "time_limit": str(HANG_SECONDS)}
ADDRESSES = {
    "place": {"units": "3"},
    "budget": {"question": "budget", "budget.amount": "50000"},
    "trucks": {"question": "trucks", "output_share": "0.1"},
}


class Page:
    """The first page, with a search that finds an answer and then runs until it is stopped."""

    def __init__(self, monkeypatch, key, *, hangs=True, **address):
        self.workspace = link.workspace_from(AREA | ADDRESSES[key] | address, None)
        self.starts, self.answers, self.failure = [], [], None
        question = questions()[key]
        search = question.run

        def run(instance, scenario, choices, *, on_plan, stop, start, **options):
            self.starts.append(start)
            answer = start or (self.answers[0] if hangs and self.answers else None)
            self.answers.append(answer := answer or search(instance, scenario, choices, **options))
            if hangs:
                on_plan(answer.amended(status=Status.FEASIBLE, stop_reason=StopReason.RUNNING))
                if self.failure:
                    report(self.failure)
                    error = SolverError(Text(f"{self.failure.en} No more.", "Só."))
                    error.failures = (self.failure,)
                    raise error
                stop.wait(HANG_SECONDS)
            return answer

        monkeypatch.setattr(question, "run", run)
        # AppTest formats the widgets' options outside any run.
        monkeypatch.setitem(st.session_state, "workspace", self.workspace)
        self.app = AppTest.from_file(APP, default_timeout=HANG_SECONDS)
        self.app.session_state["workspace"] = self.workspace
        self.app.session_state["has-drawn-a-map"] = True

    @property
    def words(self):
        return " ".join(element.proto.body for element in self.app.get("html"))

    def buttons(self, label):
        return [button for button in self.app.button if label in button.label and not button.disabled]

    def until(self, condition):
        deadline = time.monotonic() + HANG_SECONDS
        while self.app.run() and not condition():
            assert "went wrong" not in self.words and time.monotonic() < deadline
        assert "went wrong" not in self.words

    def click(self, label):
        self.until(lambda: self.buttons(label))
        self.buttons(label)[0].click().run()

    def held(self):
        return self.workspace.held_answer(self.workspace.request(self.workspace.instance()))


@pytest.fixture(autouse=True)
def queue(monkeypatch):
    """A queue of the test's own, and no wait for a search that will not end."""
    queue = JobQueue(slots=4, most_waiting=30, cache_size=30)
    monkeypatch.setattr(server, "queue", lambda: queue)
    monkeypatch.setattr("pam_ui.parts.progress._BRIEF_WAIT_SECONDS", 0.1)
    monkeypatch.setattr("pam_ui.views.budget.page.budget_curve", lambda *_, **__: None)
    yield queue
    for owner in list(queue._wanted):
        queue.want(owner, [])


@pytest.mark.parametrize("key", ADDRESSES)
def test_a_further_search_starts_from_the_stopped_answer_until_the_question_changes(monkeypatch, key):
    page = Page(monkeypatch, key)
    page.until(lambda: page.buttons("Stop and keep this"))
    assert "had not finished" not in page.words
    page.click("Stop and keep this")
    stopped = page.held()
    assert stopped.stop_reason == StopReason.STOPPED
    page.click("Search further")
    page.until(lambda: len(page.starts) == 2)
    page.workspace.set_rules(time_limit=HANG_SECONDS - 1)
    page.until(lambda: len(page.starts) == 3)
    page.workspace.set_rules(radius=59)
    page.until(lambda: len(page.starts) == 4)
    assert [start and start.objective for start in page.starts] == [None, stopped.objective, stopped.objective, None]


def test_a_stop_holds_the_answer_for_the_question_that_it_answers(monkeypatch):
    page = Page(monkeypatch, "budget")
    page.until(lambda: page.buttons("Stop and keep this"))
    # Leaving a field for the button sends both changes in one run.
    page.workspace.choose(Budget, amount=60_000)
    page.buttons("Stop and keep this")[0].click().run()
    assert page.held() is None
    page.workspace.choose(Budget, amount=50_000)
    assert page.held().budget.amount == 50_000


@pytest.mark.parametrize(
    ("key", "kind", "change"), [("budget", Budget, {"target": 0.9}), ("trucks", Fleet, {"start": date(2031, 3, 3)})]
)
def test_a_stopped_answer_outlasts_a_choice_that_no_search_reads_and_a_stop_elsewhere(monkeypatch, key, kind, change):
    page = Page(monkeypatch, key)
    page.click("Stop and keep this")
    stopped, workspace = page.held(), page.workspace
    workspace.choose(kind, **change)
    other = questions()["trucks" if key == "budget" else "budget"]
    workspace.hold(replace(workspace.request(workspace.instance()), question=other), stopped.amended(seconds=0))
    assert page.held() is stopped


@pytest.mark.parametrize(
    ("key", "address"), [("place", {"units": "0"}), ("budget", {"budget.least_coverage": "1", "budget.amount": "1"})]
)
def test_a_fix_hands_its_answer_to_the_next_search(monkeypatch, key, address):
    page = Page(monkeypatch, key, hangs=False, **address)
    page.until(lambda: page.answers and page.buttons(page.answers[0].diagnosis.fixes[0].label.en))
    fix = page.answers[0].diagnosis.fixes[0]
    page.click(fix.label.en)
    page.until(lambda: 'class="pam-answer"' in page.words)
    assert page.starts == [None, fix.start]
    assert fix.start or key == "budget"


@pytest.mark.parametrize("key", ADDRESSES)
def test_a_failure_is_named_once_beside_the_checked_answer(monkeypatch, key):
    page = Page(monkeypatch, key)
    page.failure = Text("It broke.", "Quebrou.")
    page.until(lambda: "No more." in page.words)
    page.app.run()
    assert page.words.count("It broke.") == 1
    assert 'class="pam-answer"' in page.words
    assert not page.buttons("Search further")


@pytest.mark.parametrize("key", ADDRESSES)
def test_a_full_queue_is_named_and_the_rest_of_the_page_stays(monkeypatch, queue, key):
    queue._most_waiting = 0
    page = Page(monkeypatch, key)
    page.app.run()
    assert "The server is busy" in page.words
    assert "Correct the cities' figures" in [expander.label for expander in page.app.expander]


def test_a_full_queue_leaves_the_running_search_alone(monkeypatch, queue):
    page = Page(monkeypatch, "budget")
    page.until(lambda: page.buttons("Stop and keep this"))
    running = list(queue._running)
    queue._most_waiting = 0
    page.workspace.choose(Budget, target=0.9)
    page.until(lambda: "The server is busy" in page.words)
    assert running and not any(job.stop.is_set() for job in running)


def test_leaving_the_trucks_lets_go_of_all_their_jobs(monkeypatch, queue):
    page = Page(monkeypatch, "trucks")
    page.until(lambda: page.buttons("Stop and keep this"))
    page.app.switch_page("pages/compare.py").run()
    assert [job.key[0][2].keep_existing for jobs in queue._wanted.values() for job in jobs] == [False, False]


def test_the_comparison_shows_the_plan_of_a_further_search(monkeypatch):
    page = Page(monkeypatch, "place")
    page.click("Stop and keep this")
    page.click("Search further")
    page.until(lambda: len(page.starts) == 2)
    page.app.session_state["sides"] = {"A": Side("current", {}), "B": Side("current", {})}
    page.app.switch_page("pages/compare.py")
    page.until(lambda: 'class="pam-answer"' in page.words)
    assert len(page.starts) == 2


def test_a_stopped_curve_is_held_until_the_whole_is_asked_for(monkeypatch):
    def unfinished_curve(instance, scenario, *, on_curve, stop):
        on_curve(Curve(expected=2))
        stop.wait(HANG_SECONDS)

    monkeypatch.setattr("pam_ui.views.curve.units_curve", unfinished_curve)
    page = Page(monkeypatch, "place", question="curve")
    page.click("Stop and keep this")
    assert page.held() == Curve(expected=2)
    page.click("Work out the whole curve")
    assert page.held() is None


@pytest.mark.parametrize("key", ADDRESSES)
def test_a_map_saved_during_the_search_says_that_it_was_stopped(monkeypatch, key):
    files = {}
    monkeypatch.setattr("pam_ui.parts.widgets.download", lambda label, make, *_, **__: files.update({label: make}))
    page = Page(monkeypatch, key)
    page.until(lambda: files)
    assert ENDINGS[StopReason.STOPPED].en in files["Map (HTML)"]().decode()


def test_the_trucks_offer_real_distances_beside_their_estimates(monkeypatch):
    page = Page(monkeypatch, "trucks")
    page.until(lambda: 'class="pam-answer"' in page.words)
    assert page.buttons("Download road distances")


def test_a_question_with_no_view_gets_a_page_from_its_report(monkeypatch):
    page = Page(monkeypatch, "budget", hangs=False)
    monkeypatch.setattr(questions()["budget"], "key", "new")
    monkeypatch.setitem(questions(), "new", questions()["budget"])
    page.until(lambda: 'class="pam-answer"' in page.words)
    assert "Prices" not in " ".join(element.value for element in page.app.markdown)
    assert {"Report (A4)", "Save study"} <= {button.proto.label for button in page.app.get("download_button")}
    assert page.app.dataframe and page.app.get("component_instance")
