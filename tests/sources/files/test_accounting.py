"""However a table's lines are laid out, its total stays or there is a question."""

import csv
import io
import random
from collections import Counter
from itertools import pairwise

import pytest

from pam_core.model import City
from pam_core.sources.files import Answers, Unanswered, checked, edits_from, guess_fields
from pam_core.sources.files.tables import blocks
from pam_core.sources.public.bundled import municipalities
from tests.sources.files.helpers import refusal, table_of

SEATS = municipalities().query("uf == 'RO'")
CITIES = [City(code, name, 1) for code, name in SEATS["name"].items()]
FIGURES = {"Exames realizados": "done", "Mamógrafos": "units", "População": "population", "Demanda": "demand"}
MONTHS = [
    "Janeiro",
    "Fevereiro",
    "Março",
    "Abril",
    "Maio",
    "Junho",
    "Julho",
    "Agosto",
    "Setembro",
    "Outubro",
    "Novembro",
    "Dezembro",
]
SPLITS = {
    "Estabelecimento": ["Posto A", "Posto B", "Santa Casa"],
    "CNES": ["1000001", "1000002"],
    "Bairro": ["Centro", "Alto", "Vila Nova"],
    "Situação": ["Ativo", "Inativo"],
    "Gestão": ["Estadual", "Municipal", "Dupla"],
    "Turno": ["A", "B", "E", "O"],
    "tipo": ["1", "2", "3"],
    "Obs": ["ver ofício", "conferido"],
    "": ["x1", "x2"],
}
OF_EXAMS = {
    "Mês": MONTHS,
    "mes": [str(month) for month in range(1, 13)],
    "Competência": [f"2025{month:02}" for month in range(1, 13)],
    "Quando": [f"{month[:3]}/25" for month in MONTHS],
    "Trimestre": ["1", "2", "3", "4"],
    "Período": ["1º semestre de 2025", "2º semestre de 2025"],
    "Sexo": ["Feminino", "Masculino"],
    "sexo": ["F", "M", "I", ""],
    "Month": [*MONTHS, ""],
}


def shares(total, count, chance):
    if total % count == 0 and chance.random() < 0.5:
        return [total // count] * count
    cuts = [0, *sorted(chance.randint(0, total) for _ in range(count - 1)), total]
    return [after - before for before, after in pairwise(cuts)]


def laid_out(chance):
    """A table, its figure, and each city's true total."""
    figure = chance.choice(list(FIGURES))
    step = 1 if figure == "Mamógrafos" else 12
    totals = {
        code: step * chance.randint(1, 6 * step) for code in chance.sample(list(SEATS.index), chance.randint(1, 5))
    }
    splits = SPLITS | (OF_EXAMS if FIGURES[figure] in ("done", "demand") else {})
    titles = chance.sample(list(SPLITS), chance.randint(0, 2))
    titles += [title for title in [chance.choice(list(splits))] if title not in titles]
    lines = [([code], total) for code, total in totals.items()]
    for title in titles:
        values = splits[title]
        lines = [
            ([*labels, value], part)
            for labels, total in lines
            for value, part in zip(values, shares(total, len(values), chance), strict=True)
        ]
    if chance.random() < 0.3 and titles[-1] not in OF_EXAMS:
        lines = [line for line in lines if line[1]]
    if chance.random() < 0.3:
        # Merged: one of the columns is dropped, and the lines that it told apart are added up or left as they are.
        at = chance.randrange(len(titles))
        del titles[at]
        lines = [([*labels[: at + 1], *labels[at + 2 :]], part) for labels, part in lines]
        if chance.random() < 0.5:
            sums = Counter()
            for labels, part in lines:
                sums[tuple(labels)] += part
            lines = [(list(labels), part) for labels, part in sums.items()]
    chance.shuffle(lines)
    rows = [["IBGE", *titles, figure], *([*labels, part] for labels, part in lines)]
    if titles and titles[-1] and "" not in splits[titles[-1]] and chance.random() < 0.3:
        rows = pivoted(titles, figure, lines, splits[titles[-1]])
    output = io.StringIO()
    csv.writer(output, delimiter=";").writerows(rows)
    return output.getvalue(), FIGURES[figure], totals


def pivoted(titles, figure, lines, values):
    """The last column's values go across the top, under the figure's title."""
    cells = {}
    for (*labels, value), part in lines:
        cells.setdefault(tuple(labels), Counter())[value] += part
    keys = ["IBGE", *titles[:-1]]
    across = [f"{titles[-1]} {value}" if value.isdecimal() else value for value in values]
    header = [[*keys, figure, *[""] * (len(values) - 1)], [*[""] * len(keys), *across]]
    return [*header, *([*labels, *(parts[value] for value in values)] for labels, parts in cells.items())]


def totals_read(content, field, answers):
    table = table_of(content, answers=answers)
    fields = guess_fields(table, answers)
    edits, _ = edits_from(checked(table, fields, CITIES, answers), fields, CITIES)
    return {code: edit[field] for code, edit in edits.items()}


@pytest.mark.parametrize("batch", range(4))
def test_split_shuffled_merged_or_pivoted_the_total_stays_or_there_is_a_question(batch):
    silent = 0
    for seed in range(100 * batch, 100 * batch + 100):
        content, field, totals = laid_out(random.Random(seed))
        given = {}
        while True:
            try:
                found = totals_read(content, field, Answers(given))
                break
            except Unanswered as error:
                assert error.doubt.key not in given, content
                given[error.doubt.key] = "add" if "add" in error.doubt.readings else "as-written"
        assert found == totals, (seed, given, content)
        silent += not given
    assert silent > 5, "Nearly every table was asked about."


def test_what_is_left_out_is_listed_with_its_sum_and_reason():
    table = table_of(
        "IBGE;Equipamento;Em uso\n110020;Mamógrafo;2\n110020;Raio X;30\n110000;Mamógrafo;400\n"
        "119999;Mamógrafo;5000\n110020;Mamógrafo;60000\nTotal;;65432\n"
    )
    assert table.total("Em uso") == 2
    assert {each["sum"]: each["reason"] for each in table.to_dict()["left_out"]} == {
        30: "Ruled out by the column “Equipamento”.",
        400: "Records with no known municipality.",
        5000: "Lines that could not be used.",
        60000: "Repeats of a city's figure.",
        65432: "Total.",
    }


def test_a_reader_that_loses_a_line_fails_loudly(monkeypatch):
    added_up = blocks.added_up
    monkeypatch.setattr(blocks, "added_up", lambda lines, additive: added_up(lines[1:], additive))
    assert "PAM failed: the column “a” adds up to 7, and it accounted for 4" in refusal(
        table_of, "IBGE;a\n110020;3\n110002;4"
    )
