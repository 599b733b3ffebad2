import math
import os
import threading
from functools import partial

import pytest

from pam_core.errors import InputError
from pam_core.model.plan import StopReason
from pam_core.running import launcher
from pam_core.running.workers import run_outside
from tests.running import works


def heard(*to_run):
    posts = []
    assert run_outside(*to_run, deadline=math.inf, stop=threading.Event(), on_post=posts.append) == StopReason.FINISHED
    return posts


def test_posts_arrive_in_order_and_the_result_last(start_method):
    assert heard(partial(works.count, 500)) == [*range(500), "all"]


def test_a_stopped_work_gets_its_last_word(start_method):
    stop, posts = threading.Event(), []
    reason = run_outside(
        works.until_told, deadline=math.inf, stop=stop, on_post=lambda post: (posts.append(post), stop.set()), grace=60
    )
    assert (reason, posts) == (StopReason.STOPPED, ["began", "last word"])


def test_an_error_for_the_user_arrives_as_it_is(start_method):
    with pytest.raises(InputError, match="No"):
        heard(works.refuse)


def test_a_spawned_worker_is_used_again(monkeypatch):
    monkeypatch.setattr(launcher, "CAN_FORK", False)
    pids = [heard(works.pid)[0] for _ in range(6)]
    assert len(set(pids)) <= 3
    assert os.getpid() not in pids
