"""Every line is accounted for."""

from tests.sources.files.helpers import OURO_PRETO, lost, numbers, table_of


def test_the_json_form():
    assert table_of("Título\nMunicípio;a;b\n314610 OURO PRETO;1,5;...\n").to_dict("pt") == {
        "columns": ["a", "b"],
        "rows": [{"id": OURO_PRETO, "name": "Ouro Preto", "values": {"a": 1.5, "b": None}}],
        "skipped": [{"line": 1, "reason": "Título ou comentário acima do cabeçalho.", "lost": False}],
        "left_out": [],
        "notes": [],
    }


def test_each_mistake_is_listed_with_its_line_and_a_suggestion():
    table = table_of(
        "Código;Município;Exames;Lat;Lon\n"
        "314610;Ouro Preto;1;-20,4;-43,5\n"
        "\n"
        "319999;Mariana;2;;\n"
        "3146107;Ouro Preto;3;;\n"
        "313190;Itabirito;-4;;\n"
        "310620;Belo Horizonte;5;-43,9;-19,9\n"
        "317130;Viçosa;S;;\n"
        "315210;Ponte Nova;1;;;9\n"
        ";;7;;\n"
    )
    assert list(numbers(table)) == [OURO_PRETO]
    expected = {
        4: "Did you mean 3140001 Mariana (MG)?",
        5: "already on line 2",
        6: "Cell C6: “-4” is negative",
        7: "Write latitude -19.9 and longitude -43.9",
        8: "Cell C8: “S” is not a number",
        9: "more cells than the header",
        10: "Write the city's id",
    }
    assert lost(table).keys() == expected.keys()
    assert all(words in lost(table)[line] for line, words in expected.items())


def test_an_unclosed_quotation_mark_does_not_hide_rows():
    table = table_of('id,name,demand\nA,Alfa,1\nB,"Beta,2\nC,Gama,3\nD,Delta",4\n')
    assert "quotation mark" in lost(table)[3]
