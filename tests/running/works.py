"""Works that run in other processes, and a way to run them."""

import math
import os
import sys
import threading
import time

from pam_core.errors import InputError
from pam_core.model import Plan, Scenario, Status
from pam_core.running.runner import Context
from pam_core.text import text


def context(solver="auto"):
    return Context(None, Plan(scenario=Scenario(solver=solver), status=Status.UNKNOWN), math.inf, threading.Event())


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def count(up_to, channel):
    for number in range(up_to):
        channel.post(number)
    return "all"


def post_each(posts, channel):
    for post in posts:
        channel.post(post)


def until_told(channel):
    channel.post("began")
    while channel.seconds_left():
        time.sleep(0.01)
    return "last word"


def pid(channel):
    return os.getpid()


def pid_until_told(channel):
    channel.post(os.getpid())
    while channel.seconds_left():
        time.sleep(0.01)


def refuse(channel):
    raise InputError(text("No.", "Não."))


def has_numba(channel):
    return "numba" in sys.modules
