"""Build hook: offers requirements.txt as the extra `pinned`.

uv resolves all extras together, so `uv run` gets the tested versions with no lock file to keep in step.
"""

from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class PinnedExtra(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        lines = Path(self.root, "requirements.txt").read_text(encoding="utf-8").splitlines()
        metadata["optional-dependencies"] = {"pinned": [line for line in lines if line and not line.startswith("#")]}
