"""Labels for towns, purchases and changes, which the analyses share."""

from collections.abc import Mapping

from pam_core.model.budget import Spending
from pam_core.model.instance import City, Measure
from pam_core.questions.defending.solved import Purchase, Solved
from pam_core.questions.fairness.access import Shift
from pam_core.report import words
from pam_core.text import Text, counted, listing, text

KINDS = {
    Spending.NEW_UNITS: Text("New units", "Mamógrafos novos"),
    Spending.EXTRA_EXAMS: Text("Extra exams", "Exames a mais"),
    Spending.TRUCK_EXAMS: Text("Truck exams", "Exames em carreta"),
}
PROVEN = Text("Proven best", "Comprovado")
_NOUNS = {
    Spending.NEW_UNITS: (Text("unit", "mamógrafo"), Text("units", "mamógrafos")),
    Spending.EXTRA_EXAMS: (Text("extra exam", "exame a mais"), Text("extra exams", "exames a mais")),
    Spending.TRUCK_EXAMS: (Text("truck exam", "exame em carreta"), Text("truck exams", "exames em carreta")),
}


def town(city: City) -> Text:
    """'Mafra (57,023 people)'."""
    if city.population is None:
        return words.verbatim(city.name)
    return words.noted(city.name, text("{count} people", "{count} habitantes", count=city.population))


def mean_trip(answer: Solved) -> float | None:
    return answer.travel / answer.exams if answer.exams else None


def in_order(answer: Solved, purchases: Mapping[Purchase, int]) -> list[Purchase]:
    """Sorts purchases with new units first, and each kind from the largest down."""
    return sorted(
        purchases, key=lambda item: (list(KINDS).index(item.kind), -purchases[item], -answer.loads[item.city])
    )


def purchase_list(answer: Solved, purchases: Mapping[Purchase, int], most: int = 6) -> Text:
    """'Mafra (1 unit) and Lages (300 extra exams)'; just the name for one unit, where nothing else can be bought."""

    def one(item: Purchase) -> Text:
        name, count = answer.instance.city(item.city).name, purchases[item]
        return (
            words.noted(name, counted(count, *_NOUNS[item.kind]))
            if count > 1 or answer.has_prices
            else words.verbatim(name)
        )

    return listing(map(one, in_order(answer, purchases)), most) if purchases else Text("nothing", "nada")


def shift_list(shifts: list[Shift], measure: Measure, most: int = 6) -> Text:
    """'Lages (120 exams fewer) and Painel (25 km instead of 10 km)'."""

    def one(shift: Shift) -> Text:
        if shift.exams:
            sentence = ("{exams} more", "{exams} a mais") if shift.exams > 0 else ("{exams} fewer", "{exams} a menos")
            return words.noted(shift.city.name, text(*sentence, exams=words.exams(abs(shift.exams))))
        after, before = (words.length(side.mean_trip, measure) for side in (shift.after, shift.before))
        return words.noted(shift.city.name, text("{a} instead of {b}", "{a} em vez de {b}", a=after, b=before))

    return listing(map(one, shifts), most)
