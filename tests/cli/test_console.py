import locale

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
