"""Health regions: the paper's twelve of 2017 (state None), and each state's current ones. Brazil's are its states."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache

import pandas as pd

from pam_core.errors import InputError
from pam_core.sources.public import cache
from pam_core.sources.public.bundled import STATES, case_study, is_brazil, known_state, municipalities
from pam_core.sources.public.manifest import manifest
from pam_core.text import Text, fold, listing, text

# The macro-region table is in capitals and has no accents.
_SPELLINGS = {
    word.upper().translate(str.maketrans("ÃÁÂÉÓÍÚÇ", "AAAEOIUC")): word
    for word in (
        *("Macrorregião", "Saúde", "Única", "Sertão", "Árido", "João", "Ilhéus", "Vitória", "Triângulo", "Aço"),
        *("Florianópolis", "Itajaí", "de", "do", "e", "I", "II", "III", "IV", "AC", "AP", "RRAS"),
    )
}
_TABLES = {"regions": "region", "macroregions": "macro"}
_MACRO_PREFIX = re.compile(r"^macro(rregiao|rregional)? (de saude )?")


def case_regions() -> tuple[str, ...]:
    return _in_order(case_study()["region"])


def region_table(state: str) -> pd.DataFrame:
    """Region, region_code, macro and macro_code of each of the state's municipalities, by id. Do not change it."""
    stamps = tuple((path := cache.path_of(manifest()[key]), cache.stamp_of(path)) for key in _TABLES)
    return _region_table(known_state(state), stamps)


@lru_cache(maxsize=64)
def _region_table(state: str, stamps: Hashable) -> pd.DataFrame:
    """`stamps` is only part of the cache's key."""
    columns = {}
    for key, column in _TABLES.items():
        arrays = cache.require(key, state)
        columns[column] = pd.Series(arrays["names"], arrays["ids"])
        columns[f"{column}_code"] = pd.Series(arrays["codes"], arrays["ids"])
    places = municipalities()
    table = pd.DataFrame(columns).loc[places.index[places["uf"] == state]]
    return table.assign(macro=table["macro"].map({name: _readable(name) for name in set(table["macro"])}))


def region_by_city(state: str | None) -> dict[str, str]:
    if is_brazil(state):
        return dict(municipalities()["uf"].to_dict())
    return dict((region_table(state) if state else case_study())["region"].to_dict())


def regions_of(state: str | None) -> dict[str, tuple[str, ...]]:
    """The regions of each macro-region. One that straddles two is listed where most of its cities are."""
    if is_brazil(state):
        return {"Brasil": tuple(sorted(STATES))}
    if state is None:
        return {"Minas Gerais (2017)": case_regions()}
    table, grouped = region_table(state), defaultdict(list)
    cities = Counter(zip(table["region"].tolist(), table["macro"].tolist(), strict=True))
    for region in {region for region, _ in cities}:
        _, macro = min((-count, macro) for (other, macro), count in cities.items() if other == region)
        grouped[macro].append(region)
    return {macro: _in_order(grouped[macro]) for macro in _in_order(grouped)}


def straddling_note(state: str) -> Text | None:
    """A warning where choosing a macro-region does not give exactly its cities."""
    macros = region_table(state).groupby("region")["macro"].nunique()
    if macros.max() == 1:
        return None
    return text(
        "The region {names} lies in two macro-regions, and is listed whole under the one with most of its cities.",
        "A região {names} pertence a duas macrorregiões e aparece inteira naquela que tem a maioria de suas cidades.",
        names=listing(macros.index[macros > 1]),
    )


def match_regions(state: str | None, names: Sequence[str]) -> tuple[str, ...]:
    """The regions meant by names or codes of regions or macro-regions, as typed. No names means all regions.

    Where a region and a macro-region share a name it means the region, and "macro NAME" the other.
    """
    if is_brazil(state):
        by_name = {fold(name): letters for letters, name in STATES.items()}
        return tuple(sorted({by_name.get(fold(name)) or known_state(name) for name in names} or STATES))
    macros = regions_of(state)
    everything = _in_order(region for regions in macros.values() for region in regions)
    if not names:
        return everything
    tiers = _aliases(state, macros)
    chosen: set[str] = set()
    for name in names:
        meanings = next((tier[fold(name)] for tier in tiers if fold(name) in tier), {})
        if len(meanings) != 1:
            raise _no_match(state, name, list(meanings), [*everything, *(macros if state else ())])
        chosen.update(*meanings.values())
    return _in_order(chosen)


def _aliases(state: str | None, macros: dict[str, tuple[str, ...]]) -> list[dict[str, dict[str, tuple[str, ...]]]]:
    """From the surest kind of match to the loosest: folded alias → {full name: its regions}."""
    tiers: list[dict[str, dict[str, tuple[str, ...]]]] = [defaultdict(dict) for _ in range(4)]
    exact, macro_names, region_parts, macro_parts = tiers
    for macro, regions in macros.items():
        for name in (macro, macro.partition("(")[0]):
            short = _MACRO_PREFIX.sub("", fold(name))
            for alias in (fold(name), short, f"macro {short}", f"macrorregiao {short}"):
                macro_names[alias][macro] = regions
        for part in _parts(macro):
            macro_parts[part][macro] = regions
        for region in regions:
            exact[fold(region)][region] = (region,)
            for part in _parts(region):
                region_parts[part][region] = (region,)
    if state is not None:
        for row in region_table(state).drop_duplicates().itertuples():
            exact[row.region_code][row.region] = (row.region,)
            exact[row.macro_code][row.macro] = macros.get(row.macro, ())
        arrays = cache.require("macroregions", known_state(state))
        for published in set(arrays["names"].tolist()):
            if (macro := _readable(published)) in macros:
                macro_names[fold(published)][macro] = macros[macro]
    return tiers


def _parts(name: str) -> list[str]:
    """'2ª RS Metropolitana' also answers to Metropolitana, and 'Frutal/Iturama' to either town."""
    return [fold(part) for part in re.split(r"/| - |(?<= RS) |[()]", name) if part.strip()]


def _no_match(state: str | None, name: str, meanings: list[str], known: list[str]) -> InputError:
    by_fold = {fold(option): option for option in reversed(known)}
    close = [by_fold[match] for match in difflib.get_close_matches(fold(name)[:80], by_fold, 4, 0.7)]
    close += [option for folded, option in by_fold.items() if fold(name) and fold(name) in folded]
    options = list(dict.fromkeys(meanings or close))
    return InputError.saying(
        "“{name}” does not name one health region or macro-region ({place}). {lead}: {options}.",
        "“{name}” não identifica uma região ou macrorregião de saúde ({place}). {lead}: {options}.",
        name=name[:80],
        place=STATES[known_state(state)] if state else Text("case study", "estudo de caso"),
        lead=Text("Closest names", "Nomes mais próximos") if options else Text("The names are", "Os nomes são"),
        options=listing(options or dict.fromkeys(known), most=30),
    )


def _in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Alphabetical, with the 2nd region before the 10th."""
    return tuple(sorted(set(names), key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(4), fold(name))))


def _readable(name: str) -> str:
    """'NORTE - (NRS - JUAZEIRO)' becomes 'Norte (Juazeiro)'."""
    name = re.sub(r"( -)? \(N[BR]S - ", " (", name).replace("CENTRO - ", "CENTRO-")
    name = re.sub(r"RRAS(?=\d)", "RRAS ", name)
    return re.sub(r"[A-Z]+", lambda word: _SPELLINGS.get(word[0], word[0].capitalize()), name)
