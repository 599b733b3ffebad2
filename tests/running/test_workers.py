import os
from functools import partial

import pytest

from pam_core.errors import InputError
from pam_core.model.plan import StopReason
from pam_core.running import launcher, runner
from tests.running import works


def heard(*to_run):
    posts = []
    assert works.context().run_workers(to_run, posts.append) == StopReason.FINISHED
    return posts


def test_posts_arrive_in_order_and_the_result_last(start_method):
    assert heard(partial(works.count, 500)) == [*range(500), "all"]


def test_a_stopped_work_on_cbc_gets_its_last_word(monkeypatch):
    monkeypatch.setitem(runner._CBC_GRACE, StopReason.STOPPED, 60)
    context, posts = works.context("cbc"), []
    reason = context.run_workers([works.until_told], lambda post: (posts.append(post), context.stop.set()))
    assert (reason, posts) == (StopReason.STOPPED, ["began", "last word"])


def test_an_error_for_the_user_arrives_as_it_is(start_method):
    with pytest.raises(InputError, match="No"):
        heard(works.refuse)


def test_a_spawned_worker_is_used_again(monkeypatch):
    monkeypatch.setattr(launcher, "CAN_FORK", False)
    pids = [heard(works.pid)[0] for _ in range(6)]
    assert len(set(pids)) <= 3
    assert os.getpid() not in pids
