"""What a release offered, every later one offers. Each JSON file here describes one release: never edit it."""

import json
from functools import cache
from pathlib import Path

import pytest

from tests.released.surface import PARTS

RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))}


@cache
def described(part):
    return PARTS[part]()


@pytest.mark.parametrize(("release", "part"), [(name, part) for name, parts in RELEASES.items() for part in parts])
def test_nothing_is_lost_and_nothing_new_is_required(release, part):
    then, now = RELEASES[release][part], described(part)
    assert then
    for owner, offered in then.items():
        assert set(offered) - set(now[owner]) == set(), owner
        assert {fact for fact in now[owner] if ": required" in fact and not fact.startswith(".")} <= set(offered), owner
