"""Works for a team. They run in other processes."""

import os
import sys
import time

from pam_core.errors import InputError
from pam_core.text import text


def count(up_to, channel):
    for number in range(up_to):
        channel.post(number)
    return "all"


def until_told(channel):
    channel.post("began")
    while channel.seconds_left():
        time.sleep(0.01)
    return "last word"


def pid(channel):
    return os.getpid()


def refuse(channel):
    raise InputError(text("No.", "Não."))


def has_numba(channel):
    return "numba" in sys.modules
