"""What a column counts: of which period, sex and ages, and what else its title says."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from pam_core.sources.files.vocabulary.harmless import without_links
from pam_core.sources.files.vocabulary.headings import Headings
from pam_core.sources.files.vocabulary.periods import Period, periods_in, without_periods
from pam_core.sources.files.vocabulary.titles import JOIN, ages_in, sex_in, spaced, without_sex_or_age
from pam_core.text import fold

_UNTITLED = re.compile(r"\([A-Z]+\)")
_ALL_AGES = frozenset(range(5, 85))


class Meaning(NamedTuple):
    periods: tuple[Period, ...]
    """By the title alone. Sex and ages also come from the headings."""
    sex: str | None
    """ "women", "men", or None for both."""
    ages: frozenset[int]
    """Empty for all ages."""
    rest: tuple[str, ...]
    """The other words of each level of the title."""

    def is_part_of(self, whole: "Meaning") -> bool:
        """True for one month, sex or age of a column titled "Total"."""
        is_within = whole.periods in ((), self.periods) and whole.sex in (None, self.sex)
        return is_within and self.rest == tuple(words for words in whole.rest if words != "total")

    def covering(self, parts: Collection["Meaning"]) -> "Meaning":
        """The meaning of a sum of columns."""
        sexes, ages = {part.sex for part in parts}, frozenset().union(*(part.ages for part in parts))
        periods = tuple({period: None for part in parts for period in part.periods})
        return Meaning(periods, sexes.pop() if len(sexes) == 1 else None, _some(ages), self.rest)


def parts_of(title: str) -> list[str]:
    return [title] if re.search(r"(?<!\d)\d\d - \d\d(?!\d)", title) else title.split(JOIN)


def meaning_of(parts: Sequence[str], about: Headings) -> Meaning:
    parts = [part for part in parts if not _UNTITLED.fullmatch(part)]
    plain = [fold(without_periods(spaced(part))) for part in parts]
    sex, ages = sex_in(" ".join(plain)) or about.sex, ages_in(", ".join(plain)) or about.ages
    left = zip(map(without_sex_or_age, plain), map(fold, parts), strict=True)
    # The "de" that remains of "Mulheres de 40 a 49" says nothing.
    rest = tuple(filter(None, (words if words == whole else without_links(words) for words, whole in left)))
    return Meaning(tuple(periods_in(" ; ".join(parts))), None if sex == "both" else sex, _some(ages), rest)


def _some(ages: frozenset[int]) -> frozenset[int]:
    return frozenset() if ages >= _ALL_AGES else ages
