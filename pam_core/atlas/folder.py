"""The site's folder. It keeps the results between runs, and takes a new site only once that is whole.

A run works in a hidden folder inside it, since the folder itself may be a drive or a mount, which cannot be renamed.
"""

import gzip
import json
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from pam_core.atlas.results import Result
from pam_core.atlas.tasks import Task, folder_of
from pam_core.sources.public.bundled import STATES
from pam_core.studies.disk import cannot_write
from pam_core.text import Text

_RECORD = "result.json.gz"


class SiteFolder:
    def __init__(self, root: Path) -> None:
        self.root, self._work = root, root / ".unfinished"
        self.draft, self._ready, self._old = (self._work / name for name in ("draft", "ready", "old"))

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Shuts out other runs, and finishes a publication that was cut short."""
        root = self.root
        is_ours = self._work.is_dir() or (root / "assets" / "atlas.js").is_file()
        if not is_ours and root.exists() and (root.is_file() or any(map(_is_visible, root.iterdir()))):
            raise cannot_write(
                root, Text("it is not an empty folder or an atlas", "não é uma pasta vazia nem um atlas")
            )
        try:
            self._work.mkdir(parents=True, exist_ok=True)
            with FileLock(self._work / "lock", timeout=0):
                self._swap()
                for leftover in (self.draft, self._old):
                    shutil.rmtree(leftover, ignore_errors=True)
                yield
            shutil.rmtree(self._work, ignore_errors=True)
        except Timeout:
            raise cannot_write(root, Text("another run is writing there", "outra execução está gravando ali")) from None
        except OSError as error:
            raise cannot_write(error.filename or root, str(error.strerror or error)) from error

    def has(self, task: Task) -> bool:
        return self._find(task) is not None

    def keep(self, task: Task, result: Result) -> None:
        folder = self._work / task.key
        folder.mkdir(exist_ok=True)
        for name, content in result.files.items():
            (folder / name).write_bytes(content)
        sizes = {name: len(content) for name, content in result.files.items()}
        record = {"key": task.key, "figures": result.figures, "sections": result.sections, "sizes": sizes}
        (folder / _RECORD).write_bytes(gzip.compress(json.dumps(record).encode(), mtime=0))

    def into_draft(self, task: Task) -> Result:
        """Copies the task's files to the new site, and returns the rest of its result."""
        found = self._find(task)
        assert found, "Only a task that was kept is asked for."
        shutil.copytree(found[0], self.draft / folder_of(task.place, task.topic), dirs_exist_ok=True)
        return Result(found[1]["figures"], found[1]["sections"])

    def _find(self, task: Task) -> tuple[Path, dict[str, Any]] | None:
        """The task's result, from an unfinished run or from the site. One that is damaged counts as absent."""
        for folder in (self._work / task.key, self.root / folder_of(task.place, task.topic)):
            try:
                record = json.loads(gzip.decompress((folder / _RECORD).read_bytes()))
                is_whole = all((folder / name).stat().st_size == size for name, size in record["sizes"].items())
            except (OSError, EOFError, ValueError, zlib.error):
                continue
            if is_whole and record["key"] == task.key:
                return folder, record
        return None

    def publish(self) -> None:
        # An empty folder stands for a state that the new site drops.
        for state in STATES:
            if (self.root / state).is_dir():
                (self.draft / state).mkdir(exist_ok=True)
        self.draft.rename(self._ready)
        self._swap()

    def _swap(self) -> None:
        """Moves the new site into place by a few renames, the pages at the top last. Other files are left alone."""
        if not self._ready.is_dir():
            return
        self._old.mkdir(exist_ok=True)
        for new in sorted(self._ready.iterdir(), key=Path.is_file):
            if (target := self.root / new.name).is_dir():
                target.rename(self._old / new.name)
            if new.is_dir() and not any(new.iterdir()):
                new.rmdir()
            else:
                new.replace(target)
        self._ready.rmdir()


def _is_visible(path: Path) -> bool:
    """A new drive or repository holds entries that nobody would call its content."""
    return not path.name.startswith((".", "$")) and path.name not in ("lost+found", "System Volume Information")
