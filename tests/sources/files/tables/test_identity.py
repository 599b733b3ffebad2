"""Which city a line is about."""

from tests.sources.files.helpers import MARIANA, lost, numbers, refusal, said, table_of


def test_a_name_in_several_states():
    content = "município;a\nMariana;1\nBom Jesus;2\n"
    assert "Cell A3: “Bom Jesus” is ambiguous: it exists in PB, PI, RN, RS and SC" in lost(table_of(content))[3]
    assert list(numbers(table_of(content, state="pi"))) == [MARIANA, "2201903"]
    assert list(numbers(table_of("município;UF;a\nBom Jesus;Piauí;2\n"))) == ["2201903"]
    assert "is ambiguous" in refusal(table_of, "município;a\nBom Jesus;2\n")


def test_a_list_from_one_state_settles_a_name_and_says_so():
    names = ["Mariana", "Itabirito", "Ponte Nova", "Congonhas", "Betim", "Viçosa"]
    table = table_of("município;a\n" + "".join(f"{name};1\n" for name in names))
    assert said(table.notes) == "Line 7: “Viçosa” was read as 3171303 Viçosa (MG)."


def test_a_bare_name_that_a_state_shares():
    assert "state or the city" in lost(table_of("município;a\nMariana (MG);1\nSão Paulo;2\n"))[3]
    assert numbers(table_of("município;a\nSão Paulo;9\nSão Paulo (SP);2\n")) == {"3550308": [2]}


def test_a_code_and_a_name_that_disagree():
    assert "the name is “Mariana”" in said(table_of("código;município;a\n314610;Mariana;1\n").notes)
