"""A column against what its file says about itself: what was counted, and over how long."""

from collections.abc import Mapping
from statistics import median

from pam_core.sources.files.cells import quoted
from pam_core.sources.files.cities.fields import BANDS, EXAMS, FIELDS
from pam_core.sources.files.cities.guessing import adds_up_some_ages, counts_women, covers_all_ages
from pam_core.sources.files.doubts import KEEP, Answers, Doubt
from pam_core.sources.files.known_figures import Known
from pam_core.sources.files.tables.table import Table
from pam_core.sources.files.vocabulary.periods import month_in
from pam_core.sources.files.vocabulary.titles import ages_in, is_ratio, names_mammograph, sex_in
from pam_core.text import Text, fold, listing, text

HALVE = {"halve": Text("They count both sexes: take half, as an estimate", "Contam os dois sexos: estimar pela metade")}
_STOCKS = ("units", "population", "private_plans", *BANDS)
_DOWNLOAD_AGAIN = Text(
    "Most likely this is not the table that you meant. Download it again with the right filters.",
    "O mais provável é que esta não seja a tabela desejada. Baixe-a de novo com os filtros certos.",
)
_FILTER_MAMMOGRAPHY = Text(
    "Most likely it counts other equipment too. In TabNet, choose only “Mamógrafo” under “Equipamento” or "
    "“Equipamentos selecionados”, and download it again.",
    "O mais provável é que conte também outros equipamentos. No TabNet, escolha só “Mamógrafo” em “Equipamento” ou "
    "“Equipamentos selecionados” e baixe a tabela de novo.",
)


def with_subject_settled(table: Table, fields: Mapping[str, str], answers: Answers) -> Table:
    for title, field in fields.items():
        if field == "units" and (cause := _other_equipment(table, title)):
            answers.settle(Doubt("equipment", cause, KEEP, remedy=_FILTER_MAMMOGRAPHY))
        elif table.roles.get(title) != field and (what := _something_else(table, title, field)):
            cause = text(
                "By the file's own words, {title} counts {what}, and not “{field}”.",
                "Pelo que o arquivo diz, {title} conta {what}, e não “{field}”.",
                title=quoted(title),
                what=what,
                field=FIELDS[field],
            )
            answers.settle(Doubt("subject", cause, KEEP, remedy=_DOWNLOAD_AGAIN))
    both = [title for title, field in fields.items() if field in BANDS and not counts_women(table, title)]
    if both and table.about.counts_people and table.about.period and "subject" not in answers.raised:
        cause = text(
            "The table is not filtered to women, so {titles} also count men.",
            "A tabela não foi filtrada para mulheres, e por isso {titles} contam também os homens.",
            titles=listing(map(quoted, both), 3),
        )
        if answers.settle(Doubt("sex", cause, HALVE | KEEP, "halve")) == "halve":
            return table.scaled(both, 0.5)
    return table


def _other_equipment(table: Table, title: str) -> Text | None:
    about = table.about
    if names_mammograph(title):
        return None
    if others := [kind for kind in about.equipment if not names_mammograph(kind)]:
        return text(
            "The table's filter takes in equipment that is not for mammography: {kinds}.",
            "O filtro da tabela inclui equipamentos que não são mamógrafos: {kinds}.",
            kinds=listing(map(quoted, others), 3),
        )
    if about.counts_equipment and not about.names_mammographs and (about.period or about.says(r"\bcnes\b")):
        return text(
            "The table has no mammography filter, so {title} counts equipment of every kind.",
            "A tabela não tem filtro de mamógrafos, e por isso {title} conta equipamentos de todo tipo.",
            title=quoted(title),
        )
    return None


def _something_else(table: Table, title: str, field: str) -> Text | None:
    about, words = table.about, fold(title)
    if field not in (*_STOCKS, *EXAMS) or not (about.period or about.says(r"^tabela \d")):
        return None
    people = field == "population" or field in BANDS
    if field == "private_plans":
        is_dental = "odont" in words or about.says(r"\bodontolo?gicos? por\b")
        return Text("dental plans", "planos odontológicos") if is_dental else None
    if about.counts_plans:
        return Text("people with a private plan", "beneficiários de planos de saúde")
    if about.counts_events and field not in EXAMS:
        return Text("exams or other events", "exames ou outros eventos")
    if about.counts_people and not people:
        return Text("people", "pessoas")
    if about.counts_equipment and field != "units":
        return Text("equipment", "equipamentos")
    if field == "units" and ("estab" in words or about.says(r"\bestab\w*( c\w* equip\w*( sus)?)? por\b")):
        return Text("establishments", "estabelecimentos")
    if field in EXAMS:
        return _not_those_exams(table, title, field)
    if about.gives_ratios or is_ratio(title.replace("Valor", "")):
        return Text("a rate", "uma taxa")
    if field in BANDS:
        return Text("men", "homens") if (sex_in(title) or about.sex) == "men" else None
    return _part_of_the_population(table, title) if people else None


def _not_those_exams(table: Table, title: str, field: str) -> Text | None:
    about = table.about
    if "valor" in fold(title) or about.says(r"\bvalor (aprov|apres)\w* por"):
        return Text("money", "valores em reais")
    is_filtered = about.says(r"\bmamografia|\b020403(0188|0030)\b") or "mamografia" in fold(title)
    if about.counts_events and not is_filtered:
        return Text("procedures with no mammography filter", "procedimentos sem filtro de mamografia")
    if field == "resident_exams":
        by_place = Text(
            "exams where they were done, not where the women live", "exames por atendimento, e não por residência"
        )
        return by_place if about.counts_events and not table.by_residence else None
    if about.by_residence:
        return Text(
            "exams where the women live, not where they were done", "exames por residência, e não por atendimento"
        )
    return None


def _part_of_the_population(table: Table, title: str) -> Text | None:
    about = table.about
    some_ages = about.age_filters and not covers_all_ages(about.age_filters[0].split(","))
    if some_ages or ages_in(title) or adds_up_some_ages(table, title):
        return Text("only some ages", "só algumas idades")
    if (sex_in(title) or about.sex) in ("women", "men") or about.filters("cor|rac?a|situa"):
        return Text("only a part of the population", "só uma parte da população")
    return None


def with_periods_settled(
    table: Table, fields: Mapping[str, str], known: Mapping[str, Known], answers: Answers
) -> Table:
    """TabNet adds up the periods chosen. A stock then needs their average, and a flow a year's worth."""
    for title, field in fields.items():
        periods = table.about.periods_of(title)
        names = {"title": quoted(title), "period": table.about.period or title}
        if field == "resident_exams" and fold(title) == "total":
            # SISCAN names a whole year even while it runs, so its columns of months know better.
            periods = [month for other in table.columns if (month := month_in(other))] or periods
        if field == "private_plans" and "-" in table.about.period and len(periods) > 3:
            periods = [period for period in periods if (period[1] or 3) % 3 == 0]  # ANS counts each quarter.
        months = sum(1 if month else 12 for _, month in periods)
        if field in _STOCKS and len(periods) > 1 and _may_be_a_sum(table, title, field, len(periods), known):
            cause = text(
                "{title} adds up {count} periods ({period}), so each unit or person is counted {count} times.",
                "{title} soma {count} períodos ({period}), e cada aparelho ou pessoa é contado {count} vezes.",
                count=len(periods),
                **names,
            )
            key, reading, factor = "periods", "average", 1 / len(periods)
            how = Text("Take the average of the periods", "Usar a média dos períodos")
        elif months not in (0, 12) and (field in EXAMS or (field == "demand" and table.about.counts_events)):
            cause = text(
                "Exams are counted by the year, but the months in {title} are {count} ({period}).",
                "Os exames são contados por ano, mas os meses de {title} são {count} ({period}).",
                count=months,
                **names,
            )
            key, reading, factor = "months", "yearly", 12 / months
            how = Text("Scale them to 12 months, as an estimate", "Estimar para 12 meses")
        else:
            continue
        scaled = table.scaled([title], factor)
        label = text("{how}: {total} in all", "{how}: {total} ao todo", how=how, total=scaled.total(title))
        if answers.settle(Doubt(key, cause, {reading: label} | KEEP, reading)) == reading:
            table = scaled
    return table


def _may_be_a_sum(table: Table, title: str, field: str, periods: int, known: Mapping[str, Known]) -> bool:
    """A table typed by hand may name the months that it holds for, without adding them."""
    values = {row.id: value for row in table.rows if (value := row.values[title])}
    if field == "population":
        ratios = [value / people for city_id, value in values.items() if (people := known[city_id].population)]
        return not ratios or median(ratios) > 1.35
    return bool(values) and 2 * median(values.values()) > periods
