"""The folder that PAM_TEST_DATA names, which may be built only in part."""

import os
from pathlib import Path

import pytest

_HOW = "`make test-data` builds what has a pinned address, and names the rest"


class Folder(type(Path())):
    """Naming a part that is not there, with `/`, skips the test."""

    def __truediv__(self, part):
        path = super().__truediv__(part)
        if not path.exists():
            pytest.skip(f"PAM_TEST_DATA lacks {path}: {_HOW}")
        return path


def reference_folder():
    folder = os.environ.get("PAM_TEST_DATA")
    if not folder:
        pytest.skip(f"PAM_TEST_DATA is unset, and this test needs third-party reference data: {_HOW}")
    return Folder(Path(folder).resolve())
