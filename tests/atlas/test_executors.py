import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.cluster import cluster, kill
from pam_core import SolverError
from pam_core.atlas import executors
from pam_core.atlas.building import build_atlas
from pam_core.atlas.places import places_of
from pam_core.atlas.tasks import TODAY, tasks_of
from pam_core.cli import main
from tests.atlas.sites import published, rows_of


class Fatal:
    """Ends the process that unpickles it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_the_command_shows_its_progress_and_the_time_left(site, capsys):
    assert main(["atlas", str(site), "--state", "rr", "--per-person", "R$ 0,50", "--lang", "pt"]) == 0
    out, err = capsys.readouterr()
    assert str(site / "index.html") in out
    assert "Respostas mantidas: 6. A resolver: 3." in err and "Resolvidas: 1 de 3. Tempo restante: cerca de" in err
    assert {row["per_person"] for row in rows_of(site)} == {"0.5"}


def test_a_process_that_dies_fails_only_its_own_task(site):
    (task,) = tasks_of(places_of("RR")[0], [TODAY])
    fatal, later = replace(task, inputs=Fatal()), replace(task)
    found = dict(executors.run_here([task, fatal, later]))
    assert "stopped unexpectedly" in found[fatal].failure.en
    assert found[task].figures["exams"] == found[later].figures["exams"] > 0


def test_without_dask_the_error_says_what_to_install(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["atlas", str(tmp_path), "--scheduler", "tcp://127.0.0.1:1", "--lang", "en"]) == 2
    assert 'pip install ".[dask]"' in capsys.readouterr().err


def test_a_cluster_loses_a_worker_and_then_its_scheduler(site, tmp_path, monkeypatch):
    with cluster(tmp_path / "cluster", [None, None]) as running:
        command = [Path(sys.executable).with_name("pam"), "atlas", tmp_path / "new", "--state", "RR", "--lang", "en"]
        command += ["--per-person", "1", "--scheduler", running.address]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as pam:
            while not all(running.client.processing().values()) and pam.poll() is None:
                time.sleep(0.05)
            kill(running.workers[0])
            told = pam.stderr.read()
        assert pam.returncode == 0 and "Traceback" not in told, told
        same = ("name", "status", "exams", "cost")
        here, there = ([[row[key] for key in same] for row in rows_of(each)] for each in (site, tmp_path / "new"))
        assert there == here
        assert not list((tmp_path / "cluster").rglob("*.npz"))

        before = published(site)
        with executors.dask_cluster(running.address) as execute:
            with monkeypatch.context() as patch, pytest.raises(SolverError, match="another version of PAM"):
                patch.setattr(executors, "code_digest", lambda: "another")
                build_atlas(site, ["RR"], [2], lambda share, words: None, execute)

            def lose_the_scheduler(share, words):
                if share and "Solved" in words.en:
                    kill(running.scheduler)

            with pytest.raises(SolverError, match="run the command again to resume"):
                build_atlas(site, ["RR"], [3, 4, 5], lose_the_scheduler, execute)
        assert published(site) == before
