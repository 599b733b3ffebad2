"""The build's two hooks, which let `uv run` install the tested versions, in any folder."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface


class PinnedExtra(MetadataHookInterface):
    """Offers requirements.txt as an extra. uv resolves all extras together, so no lock file must be kept in step."""

    def update(self, metadata: dict[str, Any]) -> None:
        lines = Path(self.root, "requirements.txt").read_text(encoding="utf-8").splitlines()
        pins = [line for line in lines if line and not line.startswith("#")]
        metadata["optional-dependencies"] = {"pinned": pins, "dask": ["distributed>=2026.11"]}


class AsciiPathFile(BuildHookInterface):
    """Writes an editable install's .pth file in ASCII.

    Hatchling's is UTF-8, which Python 3.11 reads in Windows' code page: it cannot start from "Área de Trabalho".
    """

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            self._scratch = TemporaryDirectory()
            file = Path(self._scratch.name, "pam_planner.pth")
            file.write_text(f"import sys; sys.path.append({self.root!a})\n", encoding="ascii")
            build_data["force_include_editable"] = {str(file): file.name}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version == "editable":
            self._scratch.cleanup()
