"""Seeded property tests and a short fuzz run."""

import csv
import io
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pam_core.model import City
from pam_core.sources.files import cities_from, read_distances, template
from pam_core.sources.files.cells import clean
from pam_core.sources.files.decoding.numerals import numeral, numerals
from pam_core.sources.public.bundled import municipalities
from pam_core.text import number
from tests.sources.files.helpers import numbers, table_of, workbook
from tools.fuzz_readers import make_case, try_readers

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100, suppress_health_check=HealthCheck)
counts = st.integers(0, 10**7)
words = st.one_of(
    st.sampled_from(["007", "7", "NA", "-", "=1+1", "'=1", "{{ 2+3 }}", "Pingo-d'Água", "Mariana", "1.234", "nome"]),
    st.text("abcÇã12 ,;\"'=+-@#|<&.", min_size=1, max_size=8).map(lambda word: " ".join(word.split())).filter(bool),
)
cities = st.lists(
    st.builds(
        City,
        id=words,
        name=words | st.just("Total"),
        demand=counts,
        lat=st.integers(-27_000, 5_000).map(lambda value: value / 1000),
        lon=st.integers(-70_000, -35_000).map(lambda value: value / 1000),
        region=st.none() | words,
        units=st.integers(0, 9),
        capacity=st.none() | counts,
        candidate=st.booleans(),
        population=st.none() | counts,
        women=st.none() | st.tuples(counts, counts, counts),
    ),
    min_size=1,
    max_size=5,
    unique_by=lambda city: city.id,
)
styles = st.tuples(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)


def saved(rows, style):
    encoding, separator, ending, quoting = style
    output = io.StringIO()
    csv.writer(output, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows)
    return output.getvalue().encode(encoding)


@settings(seeded, max_examples=300)
@given(cities, st.sampled_from(["pt", "en"]))
def test_a_csv_template_reads_back(listed, language):
    assert cities_from(table_of(template(listed, language, "csv")))[0] == tuple(listed)


@settings(seeded, max_examples=12)
@given(cities, st.sampled_from(["pt", "en"]))
def test_a_workbook_template_reads_back(listed, language):
    assert cities_from(table_of(template(listed, language, "xlsx")))[0] == tuple(listed)


@seeded
@given(st.dictionaries(st.integers(0, 5569), counts, min_size=1, max_size=6), styles, st.randoms(use_true_random=False))
def test_one_table_in_any_spelling_gives_one_result(tenths, style, chance):
    seats = municipalities().iloc[list(tenths)]
    language = chance.choice(["pt", "en", None])
    case = chance.choice([str, str.upper, str.lower])
    rows = [[case(chance.choice(["Município", "Municipio", "City", "Código IBGE"])), " valor "]]
    for seat, value in zip(seats.itertuples(), tenths.values(), strict=True):
        label = chance.choice([seat.Index, seat.Index[:6], f"{seat.Index[:6]} {seat.name}", f"{seat.name} ({seat.uf})"])
        written = number(value / 10, language, 1) if language else str(value / 10)
        rows += [[f" {case(label)} ", f"{written} "], *[["", ""]] * chance.randint(0, 1)]
    table = table_of(saved(rows, style))
    assert numbers(table) == {code: [value / 10] for code, value in zip(seats.index, tenths.values(), strict=True)}
    assert not table.skipped


@seeded
@given(
    st.lists(st.lists(st.sampled_from(["314610", "314000 X", "Total", "Fonte:", "5", "-5", "", "a b c"]), max_size=4))
)
def test_every_line_is_a_row_or_is_listed(body):
    rows = [["Município", "a"], ["Itabirito", "1"], *body]
    table = table_of(saved(rows, ("utf-8", ";", "\n", csv.QUOTE_MINIMAL)))
    seen = sorted([row.line for row in table.rows] + [line.line for line in table.skipped])
    assert seen == [line for line, row in enumerate(rows, 1) if any(row)][1:]


@seeded
@given(st.integers(2, 6), styles, st.randoms(use_true_random=False))
def test_pairs_and_matrices_agree(count, style, chance):
    ids = chance.sample(["1", "2", "3", "007", "NA", "Total", "km", "São", "a b", "3146107"], count)
    given = {(a, b): chance.randint(1, 20_000) / 10 for a in ids for b in ids if a != b and chance.random() < 0.6}
    given |= {(a, a): 0 for a in ids}
    expected = [[given.get((a, b), given.get((b, a), math.inf)) for b in ids] for a in ids]
    pairs = [["origin", "destination", "km"], *([a, b, km] for (a, b), km in given.items())]
    matrix = [["", *ids], *([a, *(given.get((a, b), "") for b in ids)] for a in ids)]
    listed = [City(id, f"City {id}", 1) for id in ids]
    for rows in (pairs, matrix):
        assert read_distances(saved(rows, style), "file", listed).km.tolist() == expected


@settings(seeded, max_examples=300)
@given(st.lists(st.text("0123456789.,e+ ", max_size=9) | st.floats(0, 1e6), max_size=8))
def test_numbers_read_the_same_in_bulk_as_one_by_one(cells):
    bulk, single = numerals(cells), [numeral(clean(cell)) for cell in cells]
    assert np.array_equal(bulk.values, [read.value if read else math.nan for read in single], equal_nan=True)
    assert list(bulk.wrong) == [at for at, read in enumerate(single) if read is None]
    assert [bool(mark) for mark in bulk.two_ways] == [bool(read and read.two_ways) for read in single]


def test_uploads_at_the_same_time_stay_apart():
    uploads = [workbook([["id", "demand"], [f"user {user}", user]]) for user in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert [numbers(table) for table in pool.map(table_of, uploads)] == [{f"user {n}": [n]} for n in range(4)]


def test_damaged_files_raise_nothing_but_input_errors():
    accepted = [try_readers(make_case(seed)) for seed in range(600)]
    assert {0, 1, 2, 3} <= set(accepted)


def test_a_short_text_in_utf_16_is_not_taken_for_a_dbf():
    """Its bytes happen to add up as a header's sizes do."""
    content = 'Município, valor \r\n 1101005 ,"0,0 "\r\n 1100015 ,"0,0 "\r\n'.encode("utf-16")
    assert numbers(table_of(content)) == {"1101005": [0], "1100015": [0]}
