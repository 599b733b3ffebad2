import pytest

from pam_core.sources.files import guess_fields, messages_of
from tests.sources.files.helpers import MARIANA, OURO_PRETO, fault, lost, numbers, said, table_of, workbook


def units(table):
    titles = [title for title, field in guess_fields(table).items() if field == "units"]
    return {row.id: sum(row.values[title] for title in titles) for row in table.rows}


@pytest.mark.parametrize(("name", "total"), [("line-per-equipment-type.csv", 8), ("line-per-establishment.csv", 7)])
def test_a_citys_lines_add_up_with_one_note(name, total):
    table = table_of(fault(name))
    assert (sum(units(table).values()), len(table.notes), table.skipped) == (total, 1, ())


@pytest.mark.parametrize(
    "content",
    [
        "CNES;Nome;Município;UF;Mamógrafos\n2000011;Santa Casa;Ouro Preto;MG;1\n"
        "2000022;UPA;Ouro Preto;MG;2\n2000033;UPA;Mariana;MG;1",
        "Município;Hospital;Equipamento\nOuro Preto;A;Mamógrafo\nOuro Preto;A;Mamógrafo\nOuro Preto;B;Mamógrafo\n"
        "Ouro Preto;B;Tomógrafo\nMariana;C;Mamógrafo",
        "CNES,CODUFMUN,TP_UNID,TIPEQUIP,CODEQUIP,QT_EXIST,QT_USO,IND_SUS,COMPETEN\n11,314610,05,1,02,4,3,1,202501\n"
        "11,314610,05,1,04,9,9,1,202501\n11,314610,05,2,02,9,9,1,202501\n12,314610,40,1,02,1,1,1,202501\n"
        "13,314610,04,1,17,1,1,0,202501\n14,314000,04,1,17,1,1,1,202501",
        "IBGE;Bairro;Mamógrafos\n314610;A;1\n314610;B;2\n314000;A;1\n314000;B;0",
        "IBGE;Estabelecimento;Equipamento;Existentes;Em uso\n314610;A;Mamógrafo Computadorizado;2;1\n"
        "314610;A;Raio X;9;9\n"
        "314610;A;Processadora de filme exclusiva para mamografia;1;1\n314610;B;Mamógrafo com Estereotaxia;2;2\n"
        "314000;C;MAMOGRAFO COM COMANDO SIMPLES;1;1",
        "IBGE;Estabelecimento;Mamógrafos\n314610;A;1\n314610;B;2\n314610;Total;3\n314000;Total;1",
        "IBGE;CNES;Competência;Mamógrafos\n314610;11;202412;1\n314610;22;202412;2\n314000;33;202412;1\n"
        "314610;11;202411;5\n314000;33;202411;5",
        "IBGE;Referência;Mamógrafos\n314610;dez/2024;3\n314000;dez/2024;1\n314610;dez/2023;2\n314000;dez/2023;2",
        "CNES - Equipamentos\nPeríodo:Dez/2024\n"
        "Município;Mamógrafo com Comando Simples;Raio X;Mamógrafo computadorizado;Total\n"
        "314610 Ouro Preto;1;7;2;10\n314000 Mariana;-;4;1;5",
        workbook(
            [
                ["Município", "Estabelecimento", "Mamógrafos SUS"],
                ["Ouro Preto", "A", 1],
                [None, "B", 2],
                ["Mariana", "C", 1],
            ]
        ),
    ],
)
def test_lists_of_any_shape(content):
    table = table_of(content)
    assert (units(table), lost(table)) == ({OURO_PRETO: 3, MARIANA: 1}, {})


def test_a_figure_of_the_whole_city_is_not_added_and_a_copied_line_counts_once():
    table = table_of("IBGE;Hospital;População;Mamógrafos\n314610;A;900;1\n314610;B;900;2\n314610;B;900;2\n")
    assert (numbers(table), list(lost(table))) == ({OURO_PRETO: [900, 3]}, [4])


def test_a_count_of_establishments_is_a_number():
    assert numbers(table_of("Município;Estabelecimentos\nMariana;4\n")) == {MARIANA: [4]}


def test_no_message_runs_to_thousands_of_lines():
    table = table_of("Município;a\nMariana;1\n" + "".join(f"Mariana;{n}\n9{n:05};1\n" for n in range(1, 2001)))
    assert len(table.lost) == 4000
    assert len(said(messages_of(table.skipped)).splitlines()) == 21
