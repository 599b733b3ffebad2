"""What a file says about itself above its header: its subject, its filters and its period."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from pam_core.sources.files.vocabulary.harmless import is_harmless, speaks_of_figures
from pam_core.sources.files.vocabulary.periods import Period, periods_in, without_periods
from pam_core.sources.files.vocabulary.titles import ages_in, sex_in, without_sex_or_age
from pam_core.text import fold

# The first that fits is the subject. One of SISCAN's filters is "População alvo".
_SUBJECTS = {
    "private_plans": r"\bbeneficia?rios\b|\bassiste?ncia me?dica\b|\bsau?de suplementar\b|\btaxa de cobertura\b|"
    r"\bplanos? (privados?|de sau?de)\b",
    "population": r"^(?!.*\bsiscan\b).*\b(popula(ca)?o|population)\b(?! alvo)",
    "units": r"\bequipamentos?\b|\brecursos fi?sicos\b|\bmamo?grafo",
    "done": r"\bprodu(ca)?o (ambulatorial|hospitalar)|\bqtd? ?(aprov|apres)|\binterna(co)?es\b|\bo?bitos\b|\bnascim|"
    r"\bsis(can|mama)\b|\bprocedimentos?\b|\bexames\b|\batendimentos\b|\bmamografias?\b|\bcasos\b|\baih\b",
}
PLACES = "munic(?!.*gestor)|m[ai]cror|regia?o|regional|divis|ride|capital|territ|(faixa|zona) de front|amazo|semia"
_AGES = "faixa(?! de front)|idade|grupos? de idade|grupo eta|age"
_PERIODS = r"peri?odo|compete?n|me?s\b|ano\b"
# TabNet's groups are wider than the kind of equipment or the procedure, which must be named anyway.
_WIDER_FILTERS = "(sub)?grupo (de )?(equip|proc)|forma (de )?organ"
_EVERYTHING = re.compile(r"total|tod[oa]s( .*)?|all")
_CREDITS = re.compile(
    r"(?i)(^|(?<=[-–|(,] )|(?<=\()|\b(?=\w+d[oa]s? (em|por|pel)))"
    r"((fonte|source|autor|respons\S+vel|data|date)\w*:|secretaria|prefeitura|governo|minist\S+rio|datasus|diretoria|"
    r"coordena|departamento|superintend|(elabora|gera|emiti|exporta|extra\S+?|atualiza)d[oa]|generated|exported)"
    r"((?! [-–|] )[^,(]|(?<=\d),)*?(?=$| [-–|] |[,(]|: (?!\d))"
)
# SIDRA's title and TabNet's second line go on to list what the table is broken down by.
_BREAKDOWN = re.compile(r"(?i)(?<=residente),.*|(?<=pio) e [^-:,(]{1,40}$|por [^-:,(]{1,40}(?=segundo munic)")


class Headings:
    def __init__(self, lines: Iterable[str]) -> None:
        self.lines = tuple(lines)
        self._words = fold(" ".join(self.lines))

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self._words))

    def filters(self, kinds: str) -> list[str]:
        """The choices in headings like "Sexo: Feminino", where something was chosen."""
        return [choice for line in self.lines if (choice := _choice(line, kinds))]

    @cached_property
    def subject(self) -> str | None:
        """What the numbers count. "done" stands for any events, such as exams or deaths."""
        return next((subject for subject, pattern in _SUBJECTS.items() if self.says(pattern)), None)

    @property
    def by_residence(self) -> bool:
        return self.says(r"\b(local de|munic\w*( de)?|mun|por) resid|\bmoradoras\b")

    @cached_property
    def sex(self) -> str | None:
        return sex_in(" ".join(self.lines))

    @cached_property
    def ages(self) -> frozenset[int]:
        told = [without_periods(line) for line in self.lines if re.search(r"\d (anos|years)", line.lower())]
        return ages_in(", ".join(self.filters(_AGES) or told))

    @cached_property
    def period(self) -> str:
        """As a filter gives it. Every TabNet download has one."""
        return next(iter(self.filters(_PERIODS)), "")

    @cached_property
    def periods(self) -> list[Period]:
        """Those of the filters, or else those that a sentence names."""
        for lines in (self.filters(_PERIODS), [words for _, words in self._statements()]):
            if named := [periods for line in lines if (periods := periods_in(line))]:
                return next((periods for periods in named if periods[0][1]), named[0])
        return []

    def not_understood(self, words: Collection[str]) -> list[str]:
        """The lines that say more than `words` and the harmless ones. Sex, age, period and place are read apart."""
        return [
            line
            for line, said in self._statements()
            if not is_harmless(without_sex_or_age(without_periods(said)), words)
            and not _choice(line, f"{PLACES}|{_WIDER_FILTERS}")
        ]

    def _statements(self) -> Iterator[tuple[str, str]]:
        """Each line, and what it says of the numbers."""
        for line in self.lines:
            said = _BREAKDOWN.sub("", line[:2000]) if self.period or re.match(r"Tabela \d+ - ", line) else line[:2000]
            said = _choice(line[:2000], _PERIODS) or said
            if not _EVERYTHING.fullmatch(fold(line.partition(":")[2])):
                yield line, _CREDITS.sub(_unless_harmless_credit, said.lstrip("#* "))


def _unless_harmless_credit(credit: re.Match[str]) -> str:
    return credit[0] if speaks_of_figures(credit[0]) else ""


def _choice(line: str, kinds: str) -> str:
    kind, _, choice = line.partition(":")
    return choice.strip() if re.match(kinds, fold(kind)) and not _EVERYTHING.fullmatch(fold(choice)) else ""
