"""What a release offered, every later one offers. Each JSON file here describes one release: never edit it."""

import json
from pathlib import Path

import pytest

from tests.released.surface import PARTS

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_is_lost_and_nothing_new_is_required(release, part):
    then, now = json.loads(release.read_text())[part], PARTS[part]()
    assert then
    for owner, offered in then.items():
        assert set(offered) - set(now[owner]) == set(), owner
        assert {fact for fact in now[owner] if ": required" in fact and not fact.startswith(".")} <= set(offered), owner
