import locale
import os
import subprocess
import sys

import pytest

from pam_core.cli.console import system_language


@pytest.mark.parametrize(
    ("lang", "system", "language"),
    [
        (None, "Portuguese_Brazil", "pt"),
        (None, "pt_BR", "pt"),
        (None, "English_United States", "en"),
        (None, None, "en"),
        ("en_US.UTF-8", "Portuguese_Brazil", "en"),
        ("pt_BR.UTF-8", None, "pt"),
    ],
)
def test_without_lang_the_system_says_the_language(monkeypatch, lang, system, language):
    for name in ("LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)
    if lang:
        monkeypatch.setenv("LANG", lang)
    monkeypatch.setattr(locale, "getlocale", lambda *_: (system, "1252"))
    assert system_language() == language


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_files_are_written_after_the_reader_of_the_output_has_left(tmp_path, flags):
    reader, writer = os.pipe()
    os.close(reader)
    script = "import sys; from pam_core.cli import main; sys.exit(main())"
    command = [sys.executable, "-u", "-c", script, "solve", "--case", "m1", "--table", tmp_path / "plan.csv", *flags]
    with os.fdopen(writer, "w") as closed:
        assert subprocess.run(command, stdout=closed, stderr=closed, check=False).returncode == 0
    assert "Viçosa" in (tmp_path / "plan.csv").read_text("utf-8-sig")
