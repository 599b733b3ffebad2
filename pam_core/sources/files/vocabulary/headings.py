"""What a download says about itself above its header: its subject, its filters and its period."""

import re
from collections.abc import Iterable

from pam_core.sources.files.vocabulary.periods import month_in, periods_in, year_in
from pam_core.sources.files.vocabulary.titles import ages_in, is_ratio, names_mammograph, names_variable, sex_in
from pam_core.text import fold

_PEOPLE = r"\bpopula(ca)?o\b|\bpopulation\b"
_EQUIPMENT = r"\bequipamentos?\b|\brecursos fi?sicos\b|\bmamo?grafo"
_PLANS = r"\bbeneficia?rios\b|\bassiste?ncia me?dica\b|\bsau?de suplementar\b|\bplanos? (privados?|de sau?de)\b"
_EVENTS = (
    r"\bprodu(ca)?o (ambulatorial|hospitalar)|\bqtd? ?(aprov|apres)|\binterna(co)?es\b|\bo?bitos\b|\bnascim|\bsiscan\b|"
    r"\bsismama\b|\bprocedimentos?\b|\bexames\b|\batendimentos\b|\bmamografias?\b|\bcasos\b|\baih\b"
)
_EVERYTHING = re.compile(r"total|tod[oa]s( .*)?|all")


class Headings:
    def __init__(self, lines: Iterable[str]) -> None:
        self.lines = tuple(lines)
        self._words = fold(" ".join(self.lines))

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self._words))

    def filters(self, kinds: str) -> list[str]:
        """The choices in headings like "Sexo: Feminino", where something was chosen."""
        pairs = (line.partition(":") for line in self.lines)
        return [
            choice.strip()
            for kind, _, choice in pairs
            if choice.strip() and re.match(kinds, fold(kind)) and not _EVERYTHING.fullmatch(fold(choice))
        ]

    @property
    def counts_plans(self) -> bool:
        """ANS's people with a private health plan."""
        return self.says(_PLANS) or (self.says("taxa de cobertura") and self.says(r"\bans\b|\bplanos?\b"))

    @property
    def counts_people(self) -> bool:
        # One of SISCAN's filters is "População alvo".
        return self.says(_PEOPLE) and not (self.counts_plans or self.says(r"\bsiscan\b"))

    @property
    def counts_equipment(self) -> bool:
        return self.says(_EQUIPMENT)

    @property
    def counts_events(self) -> bool:
        """Exams, admissions or deaths: flows, which add up over time."""
        return self.says(_EVENTS) and not (self.counts_people or self.counts_equipment or self.counts_plans)

    @property
    def gives_ratios(self) -> bool:
        """SIDRA also offers each variable as a percentage."""
        variables = list(filter(names_variable, self.lines))
        return bool(variables) and all(map(is_ratio, variables))

    @property
    def by_residence(self) -> bool:
        return self.says(r"\b(local de|munic\w*( de)?|mun) resid")

    @property
    def sex(self) -> str | None:
        return sex_in(" ".join(self.filters("sex")))

    @property
    def ages(self) -> set[int]:
        """Empty where no age was chosen."""
        return {age for choice in self.age_filters for span in ages_in(choice) for age in span}

    @property
    def age_filters(self) -> list[str]:
        return self.filters("faixa|idade|grupos? de idade|grupo eta|age")

    @property
    def equipment(self) -> list[str]:
        """The kinds of equipment that were chosen."""
        return [kind.strip() for choice in self.filters("equipamento") for kind in choice.split(",") if fold(kind)]

    @property
    def names_mammographs(self) -> bool:
        return names_mammograph(self._words)

    @property
    def period(self) -> str:
        return next(iter(self.filters("peri?odo|compete?ncia|ano me?s|me?s ano|ano (compet|result)")), "")

    def periods_of(self, title: str) -> list[tuple[int, int | None]]:
        """The periods that TabNet added up into this column. Empty if the file does not say."""
        chosen = periods_in(self.period)
        if month := month_in(title):
            return [month]
        if year := year_in(title):
            return [period for period in chosen if period[0] == year]
        return chosen
