import os
from functools import partial

import psutil
import pytest

from pam_core.errors import InputError
from pam_core.model import StopReason
from pam_core.running import pool, runner
from tests.running import works
from tests.running.works import eventually


def heard(*to_run):
    posts = []
    assert works.context().run_workers(to_run, posts.append) == StopReason.FINISHED
    return posts


def test_posts_arrive_in_order_and_the_result_last():
    assert heard(partial(works.count, 500)) == [*range(500), "all"]


def test_a_stopped_work_on_cbc_gets_its_last_word(monkeypatch):
    monkeypatch.setitem(runner._CBC_GRACE, StopReason.STOPPED, 60)
    context, posts = works.context("cbc"), []
    reason = context.run_workers([works.until_told], lambda post: (posts.append(post), context.stop.set()))
    assert (reason, posts) == (StopReason.STOPPED, ["began", "last word"])


def test_an_error_for_the_user_arrives_as_it_is():
    with pytest.raises(InputError, match="No"):
        heard(works.refuse)


def test_a_worker_is_used_again():
    pool._trim()
    pids = [heard(works.pid)[0] for _ in range(6)]
    assert len(set(pids)) <= 3
    assert os.getpid() not in pids


def test_workers_beyond_two_end_when_nothing_has_run_for_a_while(monkeypatch):
    monkeypatch.setattr(pool, "_LINGER", 0.01)
    context, processes = works.context(), []
    context.run_workers(
        [works.pid_until_told] * 4, lambda pid: processes.append(psutil.Process(pid)), until=lambda: len(processes) == 4
    )
    eventually(lambda: sum(process.is_running() for process in processes) <= 2)
