"""The queue is bounded, shares equal work, and cancels what nobody waits for."""

import threading

import pytest

from pam_core.running.jobs import JobQueue, QueueFullError, Task

PATIENCE = 30


def endless(key):
    return Task(key, lambda publish, stop: stop.wait(PATIENCE))


def quick(key, calls):
    return Task(key, lambda publish, stop: calls.append(key) or key)


def finish(queue, owner, task):
    (job,) = queue.want(owner, [task])
    assert job.finished.wait(PATIENCE)
    return job


def test_a_new_request_cancels_the_old_one_and_is_not_answered_by_it():
    queue = JobQueue(slots=1, most_waiting=5, cache_size=5)
    (old,) = queue.want("tab", [endless("old")])
    assert finish(queue, "tab", quick("new", [])).result == "new"
    assert old.stop.is_set()
    assert finish(queue, "tab", quick("old", [])).result == "old"


def test_waiting_jobs_know_their_place_and_the_queue_has_an_end():
    queue = JobQueue(slots=1, most_waiting=2, cache_size=5)
    jobs = [queue.want(tab, [endless(tab)])[0] for tab in "abc"]
    assert [queue.place(job) for job in jobs] == [None, 1, 2]
    with pytest.raises(QueueFullError, match="2 plans are waiting"):
        queue.want("d", [endless("d")])
    queue.want("b", [])
    assert queue.place(jobs[2]) == 1
    queue.want("c", []), queue.want("a", [])


def test_a_shared_job_runs_while_anyone_wants_it():
    queue = JobQueue(slots=2, most_waiting=2, cache_size=5)
    (first,), (second,) = queue.want("a", [endless("same")]), queue.want("b", [endless("same")])
    assert first is second
    queue.want("a", [])
    assert not first.stop.is_set()
    queue.want("b", [])
    assert first.stop.is_set()


def test_the_cache_keeps_the_most_recently_used():
    queue, calls = JobQueue(slots=1, most_waiting=2, cache_size=2), []
    for key in "abacab":
        finish(queue, "tab", quick(key, calls))
    assert calls == list("abcb")


def test_a_closed_tab_loses_its_job():
    is_open = threading.Event()
    queue = JobQueue(slots=1, most_waiting=2, cache_size=2, is_present=lambda _: is_open.is_set(), patrol_seconds=0.01)
    assert finish(queue, "tab", endless("work")).stop.is_set()


def test_a_crash_becomes_a_message_and_frees_the_slot():
    queue = JobQueue(slots=1, most_waiting=2, cache_size=2)
    assert "internal error (ZeroDivisionError" in str(
        finish(queue, "a", Task("same", lambda publish, stop: 1 / 0)).error
    )
    assert finish(queue, "b", quick("same", [])).result == "same"
