"""What every benchmark's result page shares: Markdown tables, the hardware line and the place to write."""

import os
import platform
from collections.abc import Iterable, Sequence
from pathlib import Path

import psutil

RESULTS = Path(__file__).resolve().parent.parent / "docs" / "results"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def hardware() -> str:
    processor, details = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if details.exists():
        names = (line.split(":")[1].strip() for line in details.read_text().splitlines() if "model name" in line)
        processor = next(names, processor)
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB, {platform.system()}, Python {platform.python_version()}"
    )


def write_page(name: str, title: str, command: str, parts: Iterable[str], folder: Path = RESULTS) -> Path:
    """Writes NAME.md: the title, how it was measured, and the parts as paragraphs."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.md"
    paragraphs = [f"# {title}", f"Written by `{command}` on {hardware()}.", *parts]
    path.write_text("\n\n".join(paragraphs) + "\n", encoding="utf-8")
    return path
