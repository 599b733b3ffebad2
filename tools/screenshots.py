"""Retakes the pictures of the README and the manager's guides: `python -m tools.screenshots`.

It downloads Minas Gerais into a cache of its own; set PAM_MIRROR to do that with no internet.
"""

import tempfile
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.browser import Tab, chromium, serving
from pam_core.text import LANGUAGES, Language, Text

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
_SIZE = (1366, 1030)


def save(tab: Tab, name: str) -> None:
    tab.page.mouse.move(0, 0)
    tab.page.evaluate("document.querySelector('[data-testid=stMain]')?.scrollTo(0, 0)")
    tab.page.wait_for_timeout(1500)
    tab.page.screenshot(path=IMAGES / f"{name}.png")


def walk(browser: Browser, url: str, language: Language, folder: Path) -> None:
    def words(english: str, portuguese: str) -> str:
        return Text(english, portuguese)(language)

    tab = Tab.open(browser, url, language, _SIZE)
    question = words("Your question", "Sua pergunta")
    tab.sees(words("With 16", "Com 16"))
    tab.settle()
    if (download := tab.page.get_by_text(words("Download road", "Baixar distâncias"))).count():
        download.click()
        download.wait_for(state="detached")
        tab.settle()
    if language == "en":
        save(tab, "plan")
    tab.click(words("2024 estimate", "Estimativa 2024"))
    tab.settle()
    tab.choose(question, words("today", "rede de hoje"))
    tab.click(words("Count only cities", "Contar só as cidades"))
    tab.settle()
    save(tab, f"today.{language}")
    tab.choose(question, words("buy", "comprar"))
    tab.type(words("Units to buy", "Quantos comprar"), 2)
    tab.settle()
    save(tab, f"buy.{language}")
    tab.type(words("Units to buy", "Quantos comprar"), 0)
    tab.settle()
    tab.type(words("Most to move", "Remanejar no máximo"), 2)
    tab.settle()
    save(tab, f"move.{language}")
    report = Tab.open(browser, tab.download("(A4)", folder).as_uri(), language, (860, 1200))
    save(report, f"report.{language}")
    for each in (tab, report):
        each.close()


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        with serving({"PAM_DATA_DIR": str(folder / "cache")}, folder / "log") as server:
            for language in LANGUAGES:
                walk(browser, server.url, language, folder)


if __name__ == "__main__":
    main()
