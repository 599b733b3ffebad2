"""Labels for towns, purchases and changes, which the analyses share."""

from collections.abc import Iterable, Mapping

from pam_core.model import City, Measure, Spending
from pam_core.questions.defending.solved import Purchase, Solved
from pam_core.questions.defending.use import Use
from pam_core.questions.fairness.access import Shift
from pam_core.report import words
from pam_core.report.headings import CITY, RESULT
from pam_core.report.tables import Row, Table, make_table
from pam_core.text import Language, Text, counted, listing, text

KINDS = {
    Spending.NEW_UNITS: Text("New units", "Mamógrafos novos"),
    Spending.EXTRA_EXAMS: Text("Extra exams", "Exames a mais"),
    Spending.CONTRACTED_EXAMS: Text("Contracted exams", "Exames contratados"),
    Spending.TRUCK_EXAMS: Text("Truck exams", "Exames em carreta"),
}
_NOUNS = {
    Spending.NEW_UNITS: (Text("unit", "mamógrafo"), Text("units", "mamógrafos")),
    Spending.EXTRA_EXAMS: (Text("extra exam", "exame a mais"), Text("extra exams", "exames a mais")),
    Spending.CONTRACTED_EXAMS: (
        Text("contracted exam", "exame contratado"),
        Text("contracted exams", "exames contratados"),
    ),
    Spending.TRUCK_EXAMS: (Text("truck exam", "exame em carreta"), Text("truck exams", "exames em carreta")),
}


def town(city: City) -> Text:
    """'Mafra (57,023 people)'."""
    if city.population is None:
        return words.verbatim(city.name)
    return words.noted(city.name, text("{count} people", "{count} habitantes", count=city.population))


def names(answer: Solved, ids: Iterable[str], most: int = 1000) -> Text:
    return listing((answer.instance.city(key).name for key in ids), most)


def whose_trips(answer: Solved) -> list[Text]:
    """The note for a table with coverage or trips, if it needs one."""
    if not answer.recommended:
        return []
    is_estimate = any(city.resident_exams is None for city in answer.instance.cities)
    return [
        text(
            "Exams and coverage include who is screened today{how}. Trips are those of the added exams.",
            "Os exames e a cobertura incluem quem já é rastreada hoje{how}. As viagens são as dos exames a mais.",
            how=Text(", by an estimate", ", por estimativa") if is_estimate else "",
        )
    ]


def use_percent(use: Use) -> float:
    return int(1000 * use.share) / 10


def in_order(answer: Solved, purchases: Mapping[Purchase, int]) -> list[Purchase]:
    """Sorts purchases with new units first, and each kind from the largest down."""
    return sorted(
        purchases, key=lambda item: (list(KINDS).index(item.kind), -purchases[item], -answer.loads[item.city])
    )


def purchase_list(answer: Solved, purchases: Mapping[Purchase, int], most: int = 6) -> Text:
    """'Mafra (1 unit) and Lages (300 extra exams)'. In a plan with no prices, a city with one unit is just named."""

    def one(item: Purchase) -> Text:
        name, count = answer.instance.city(item.city).name, purchases[item]
        is_counted = count > 1 or answer.has_prices
        return words.noted(name, counted(count, *_NOUNS[item.kind])) if is_counted else words.verbatim(name)

    return listing(map(one, in_order(answer, purchases)), most) if purchases else Text("nothing", "nada")


def shift_words(opening: Text, shifts: list[Shift], measure: Measure) -> list[Text]:
    """'<opening>, 2 cities: Lages (120 exams fewer) and Painel (25 km instead of 10 km).', if there are any shifts."""

    def one(shift: Shift) -> Text:
        if shift.exams:
            sentence = ("{exams} more", "{exams} a mais") if shift.exams > 0 else ("{exams} fewer", "{exams} a menos")
            return words.noted(shift.city.name, text(*sentence, exams=words.exams(abs(shift.exams))))
        after, before = (words.length(side.mean_trip, measure) for side in (shift.after, shift.before))
        return words.noted(shift.city.name, text("{a} instead of {b}", "{a} em vez de {b}", a=after, b=before))

    values = {"opening": opening, "count": words.cities(len(shifts)), "names": listing(map(one, shifts), most=4)}
    return [words.neutral("{opening}, {count}: {names}.", **values)] if shifts else []


def shift_table(language: Language, title: Text, titles: list[Text], shifts: list[Shift]) -> Table:
    """`titles` are those of the exams before and after, and of the mean trip before and after."""
    rows: list[Row] = []
    for shift in shifts:
        before, after = shift.before, shift.after
        result = Text("gains", "ganha") if shift.gain > (0, 0) else Text("loses", "perde")
        rows.append([shift.city.name, result, before.served, after.served, before.mean_trip, after.mean_trip])
    return make_table(language, title, [CITY, RESULT, *titles], rows)
