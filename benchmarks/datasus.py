"""Reading a 100 MB SIA file, beside unpacking it whole. Needs PAM_TEST_DATA and 4 GB free; not Windows."""

import json
import math
import os
import struct
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import datasus_dbc
import numpy as np
import psutil

from benchmarks.references import data_folder
from benchmarks.tables import table, write_page
from pam_core.sources import dbf
from pam_core.sources.datasus import fetching, plausibility
from pam_core.sources.datasus.production import DIAGNOSTIC, SCREENING
from pam_core.sources.datasus.server import PRODUCTION_FOLDER

SIZE = 100_000_000
NAME = "PAAC2401.dbc"
_END_BITS, _LITERAL_BITS = 16, 9


def enlarge(content: bytes, target: Path) -> int:
    """Repeats a file's packed records until it has SIZE bytes, and returns how many times.

    A PKWare stream only refers back, so its codes can follow themselves. They end with the table's closing byte,
    a literal, and the mark of the end, whose last bit is 1.
    """
    header = dbf.read_header(content)
    start = header.start + 6
    bits = np.unpackbits(np.frombuffer(content[start:], np.uint8), bitorder="little")
    end = np.flatnonzero(bits)[-1] + 1 - _END_BITS - _LITERAL_BITS
    eight_copies = np.packbits(np.tile(bits[:end], 8), bitorder="little").tobytes()
    rounds, rest = divmod(math.ceil(8 * SIZE / end), 8)
    with target.open("wb") as file:
        file.write(content[:4] + struct.pack("<I", header.count * (8 * rounds + rest)) + content[8:start])
        file.writelines([eight_copies] * rounds)
        file.write(np.packbits(np.concatenate([np.tile(bits[:end], rest), bits[end:]]), bitorder="little").tobytes())
    return 8 * rounds + rest


def in_blocks(path: Path) -> int:
    # Acre's month, many times over, is rightly implausible.
    plausibility.BUSIEST_MONTH = 1_000
    return fetching.fetch_exams(fetching.order_exams("AC", 2024)).tally.total


def whole(path: Path) -> int:
    plain = path.with_suffix(".dbf")
    datasus_dbc.decompress(str(path), str(plain))
    records = dbf.records_of(plain.read_bytes())
    codes = np.ascontiguousarray(records["PA_PROC_ID"]).view("S10")[:, 0]
    return int(dbf.whole_numbers(records["PA_QTDAPR"][np.isin(codes, (SCREENING, DIAGNOSTIC))]).sum())


def _children_seconds() -> float:
    return os.times().children_user + os.times().children_system


def measure(reader: str, path: Path, folder: Path) -> tuple[int, float, float]:
    """Exams, CPU seconds and the peak MB of a new process together with its children."""
    places = {"PAM_DATASUS": str(folder), "PAM_DATA_DIR": str(folder / "cache")}
    command = [sys.executable, "-m", "benchmarks.datasus", reader, str(path)]
    started, peak = _children_seconds(), 0
    with psutil.Popen(command, env=os.environ | places, stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.02)
        return json.load(process.stdout), _children_seconds() - started, peak / 1e6


def main() -> None:
    original = data_folder() / "datasus" / PRODUCTION_FOLDER / NAME
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, PRODUCTION_FOLDER, NAME)
        path.parent.mkdir(parents=True)
        copies = enlarge(original.read_bytes(), path)
        size, header = path.stat().st_size, dbf.header_of(path)
        ours, plain = (measure(reader, path, Path(folder)) for reader in ("in_blocks", "whole"))
    if ours[0] != plain[0]:
        raise SystemExit(f"The readers disagree: {ours[0]} and {plain[0]} exams.")
    method = (
        f"The file is Acre's of January 2024 with its packed records repeated {copies} times: {size / 1e6:.0f} MB as "
        f"published, {header.count:,} lines, {header.size / 1e9:.1f} GB unpacked. PAM fetches it from a folder, checks "
        "it and keeps its totals, with the ceiling on a month's exams lifted. The baseline unpacks it with the same "
        "library and loads it whole into NumPy. Memory is the peak resident size of a new process and its children, "
        "sampled every 20 ms. One run each."
    )
    rows = [
        [name, f"{exams:,}", f"{seconds:.0f}", f"{memory:,.0f}"]
        for name, (exams, seconds, memory) in (("PAM", ours), ("Baseline", plain))
    ]
    rows.append(["PAM ÷ baseline", "", f"{ours[1] / plain[1]:.2f}", f"{ours[2] / plain[2]:.2f}"])
    results = table(["Reader", "Mammograms found", "CPU seconds", "Memory, MB"], rows)
    page = write_page("datasus", "Reading a large SIA file", "python -m benchmarks.datasus", [method, results])
    print(page.read_text("utf-8"))


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print({"in_blocks": in_blocks, "whole": whole}[sys.argv[1]](Path(sys.argv[2])))
    else:
        main()
