"""Retakes the pictures of the README and the manager's guides: `python -m tools.screenshots`.

It downloads every state into a cache of its own; set PAM_MIRROR to do that with no internet.
"""

import tempfile
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.browser import Tab, chromium, serving
from pam_core.text import LANGUAGES, Language, Text

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
_SIZE = (1366, 768)


def save(tab: Tab, name: str) -> None:
    tab.page.mouse.move(0, 0)
    tab.page.evaluate("document.querySelector('[data-testid=stMain]')?.scrollTo(0, 0)")
    tab.page.wait_for_timeout(1500)
    tab.page.screenshot(path=IMAGES / f"{name}.png")


def _click_if_there(tab: Tab, label: str) -> None:
    """A download is offered only on the first walk."""
    tab.settle()
    if (button := tab.current(tab.page.get_by_role("button", name=label))).count():
        button.click()
        button.wait_for(state="detached")
        tab.settle()


def walk(browser: Browser, url: str, language: Language, folder: Path) -> None:
    def words(english: str, portuguese: str) -> str:
        return Text(english, portuguese)(language)

    tab = Tab.open(browser, url, language, _SIZE)
    question = words("Your question", "Sua pergunta")
    tab.sees(words("With 16", "Com 16"))
    _click_if_there(tab, words("Download road", "Baixar distâncias"))
    tab.choose(words("State", "Estado"), "Bahia")
    _click_if_there(tab, words("Download the data", "Baixar os dados"))
    tab.sees(words("With 309", "Com 309"))
    save(tab, f"today.{language}")
    tab.click(words("Check or update", "Conferir ou atualizar"))
    save(tab, f"check.{language}")
    tab.page.keyboard.press("Escape")
    tab.choose(question, words("buy", "comprar"))
    tab.type(words("Units to buy", "Quantos comprar"), 3)
    tab.sees(words("With 312", "Com 312"))
    tab.settle()
    save(tab, f"buy.{language}")
    report = Tab.open(browser, tab.download("(A4)", folder).as_uri(), language, (860, 1200))
    save(report, f"report.{language}")
    tab.type(words("Units to buy", "Quantos comprar"), 0)
    tab.settle()
    tab.type(words("Units that may be moved", "Quantos podem ser remanejados"), 3)
    tab.settle()
    save(tab, f"move.{language}")
    tab.choose(words("State", "Estado"), "Rondônia")
    _click_if_there(tab, words("Download the data", "Baixar os dados"))
    tab.choose(question, words("money", "dinheiro"))
    tab.type(words("Budget for one year", "Orçamento de um ano"), "2000000")
    tab.sees(words("With R$ 2,000,000", "Com R$ 2.000.000"))
    tab.settle()
    save(tab, f"budget.{language}")
    tab.go_to(words("Brazil", "Brasil"))
    _click_if_there(tab, words("Download and work out", "Baixar e calcular"))
    tab.map("brazil").locator(".pam-swatch").first.wait_for()
    save(tab, f"brazil.{language}")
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
