"""A yearly budget: the money, the prices, and what it may be spent on. docs/budget.md defines each."""

import math
from dataclasses import dataclass
from fractions import Fraction

from pam_core.model.instance import MAX_COUNT, MAX_TRIP, MAX_WEIGHT, City
from pam_core.model.kinds import Cities, Money, Number, Share, Switch
from pam_core.model.money import exact
from pam_core.model.scenario import Scenario
from pam_core.model.settings import Rule, setting
from pam_core.model.spending import Limit, Limits, Spending
from pam_core.model.worth import Worth, is_recommended
from pam_core.text import Text

MONEY = Money()
_PRICE = Money(most=10**9)
MOST_PER_EXAM = 600.0
"""The page's `most_per_exam`."""


@dataclass(frozen=True, kw_only=True)
class Budget(Worth):
    """The money for one year, the prices, and what it may be spent on. Give it to `invest`."""

    key = "budget"

    amount: float = setting(
        0.0,
        MONEY,
        Text("Budget for one year", "Orçamento de um ano"),
        group="main",
        flag="--budget",
        help=Text(
            "New money, beyond what pays for today's exams. Write 1500000, R$ 1.500.000,00 or 1.5 million.",
            "Dinheiro novo, além do que já paga os exames de hoje. Escreva 1500000, R$ 1.500.000,00 ou 1,5 milhão.",
        ),
    )
    exam_price: float = setting(
        45.0,
        _PRICE,
        Text("An extra exam", "Um exame a mais"),
        group="prices",
        source=Text(
            "SIGTAP tariff, August 2026 (procedure 0204030188), not a cost: cities top it up by as much as double "
            "(CNM 2024), and Agora Tem Especialistas pays R$ 99.90.",
            "Valor do SIGTAP, agosto de 2026 (procedimento 0204030188), e não um custo: há municípios que o "
            "complementam em até o dobro (CNM 2024), e o Agora Tem Especialistas paga R$ 99,90.",
        ),
    )
    contract_price: float = setting(
        99.9,
        _PRICE,
        Text("A contracted exam", "Um exame contratado"),
        group="prices",
        when=is_recommended,
        help=Text(
            "At private and idle units, and at others once they have doubled their output.",
            "Em mamógrafos privados ou parados, e nos demais depois de dobrarem a produção.",
        ),
        source=Text("What Agora Tem Especialistas pays.", "O valor pago pelo Agora Tem Especialistas."),
    )
    unit_cost: float = setting(
        300_000.0,
        _PRICE,
        Text("A new unit, per year", "Um mamógrafo novo, por ano"),
        group="prices",
        when=lambda budget: budget.buys_units,
        source=Text(
            "R$ 1.2 million (SES-MG, Resolução 8.891) over 10 years, plus R$ 180,000 a year to run. The 10 years and "
            "the running cost are our assumptions, with no source.",
            "R$ 1,2 milhão (SES-MG, Resolução 8.891) em 10 anos, mais R$ 180.000 de custeio por ano. Os 10 anos e o "
            "custeio são premissas nossas, sem fonte.",
        ),
    )
    truck_price: float = setting(
        300.0,
        _PRICE,
        Text("An exam in a truck", "Um exame em carreta"),
        group="prices",
        when=lambda budget: budget.buys_trucks,
        source=Text(
            "São Paulo's programme in 2023, from press figures: R$ 5.7 million for 19,000 exams. The tariff is "
            "R$ 65.20.",
            "Programa de São Paulo em 2023, segundo a imprensa: R$ 5,7 milhões por 19.000 exames. O valor de tabela "
            "é R$ 65,20.",
        ),
    )
    truck_least: int = setting(
        600,
        Number(0, 1_000_000, whole=True, step=50),
        Text("Minimum exams paid per stop", "Mínimo de exames pagos por parada"),
        group="prices",
        when=lambda budget: budget.buys_trucks,
        source=Text(
            "12 days of 50 exams, as São Paulo ran one stop (press).",
            "12 dias de 50 exames, como em uma parada de São Paulo (imprensa).",
        ),
    )
    transport_price: float = setting(
        0.099,
        Money(most=10**4),
        Text("Transport, per km driven", "Transporte, por km rodado"),
        group="prices",
        when=lambda budget: budget.transport_radius is not None,
        source=Text(
            "SIGTAP pays R$ 4.95 for each 50 km (TFD). We assume that it is proportional, and pay both ways.",
            "O SIGTAP paga R$ 4,95 a cada 50 km (TFD). Supomos que seja proporcional, e pagamos ida e volta.",
        ),
    )
    good_output: int = setting(
        2_900,
        Number(1, MAX_COUNT, whole=True, step=100),
        Text("Exams a year at a well-run unit", "Exames por ano de um mamógrafo bem usado"),
        group="assumptions",
        when=is_recommended,
        help=Text("A unit never does more than its capacity.", "Um mamógrafo nunca passa da sua capacidade."),
        source=Text(
            "Our assumption. Of the 204 SUS cities with one unit, half did under 768 exams in 2025, and 95% under "
            "2,880.",
            "Premissa nossa. Das 204 cidades com um só mamógrafo no SUS, metade fez menos de 768 exames em 2025, e 95% "
            "menos de 2.880.",
        ),
    )
    tariff_rise: float = setting(
        1.0,
        Share(0, 100),
        Text("Increase in output at the SUS tariff", "Aumento da produção pelo valor de tabela"),
        group="assumptions",
        when=is_recommended,
        help=Text("100% is double. Beyond it, exams are contracted.", "100% é o dobro. Além disso, contrata-se."),
        source=Text(
            "Our assumption. From 2024 to 2025, 95% of cities with 500 screens or more grew by less than 70%.",
            "Premissa nossa. De 2024 a 2025, 95% das cidades com 500 exames ou mais cresceram menos de 70%.",
        ),
    )
    host_population: int = setting(
        20_000,
        Number(0, MAX_COUNT, whole=True, step=5000),
        Scenario.declared()["min_host_population"].label,
        group="assumptions",
        flag=None,
        when=is_recommended,
        help=Text(
            "A smaller town may have a truck stop, or a unit that a rule requires there.",
            "Uma cidade menor pode ter parada de carreta, ou um mamógrafo que uma regra exija ali.",
        ),
        source=Text(
            "Our assumption. In 2025, 2% of towns under 20,000 people had a unit that did SUS exams, and 24% of those "
            "from 20,000 to 50,000.",
            "Premissa nossa. Em 2025, 2% das cidades com menos de 20.000 habitantes tinham mamógrafo com exames pelo "
            "SUS, contra 24% das de 20.000 a 50.000.",
        ),
    )
    truck_most: int = setting(
        1_100,
        Number(1, MAX_COUNT, whole=True, step=50),
        Text("Maximum exams per truck stop", "Máximo de exames por parada de carreta"),
        group="assumptions",
        when=is_recommended,
        source=Text(
            "22 working days of 50 exams. The federal trucks stay 30 calendar days.",
            "22 dias úteis de 50 exames. As carretas federais ficam 30 dias corridos.",
        ),
    )
    most_per_exam: float | None = setting(
        None,
        Money(least=0.01, most=10**9),
        Text("Most to pay for one more exam", "Máximo a pagar por um exame a mais"),
        group="assumptions",
        when=is_recommended,
        empty=Text("No limit", "Sem limite"),
        suggested=MOST_PER_EXAM,
        help=Text(
            "A purchase that costs more than this for each exam that it adds, counted by weight, is left out even if "
            "money remains. The page starts at R$ 600.",
            "A compra que custa mais que isso por exame acrescentado, contado pelo peso, fica de fora mesmo que sobre "
            "dinheiro. A página começa com R$ 600.",
        ),
        source=Text(
            "Our assumption: R$ 600 is twice a truck exam. With no limit, spare money buys units and stops that only "
            "shorten a few trips.",
            "Premissa nossa: R$ 600 é o dobro de um exame em carreta. Sem limite, a sobra compra mamógrafos e paradas "
            "que só encurtam algumas viagens.",
        ),
    )
    buys_extra_exams: bool = setting(
        True,
        Switch(),
        Text("More exams at installed units", "Mais exames nos mamógrafos instalados"),
        group="spending",
        flag="--no-extra-exams",
        help=Text("When off, only new units do extra exams.", "Desligado, só os mamógrafos novos fazem exames a mais."),
        told=Text("installed units do no more than today", "os mamógrafos instalados não fazem mais que hoje"),
    )
    buys_contracts: bool = setting(
        True,
        Switch(),
        Text("Contracted exams", "Exames contratados"),
        group="spending",
        flag="--no-contracts",
        when=is_recommended,
        told=Text("no contracted exams", "sem exames contratados"),
    )
    buys_units: bool = setting(
        True,
        Switch(),
        Text("New units", "Novos mamógrafos"),
        group="spending",
        flag="--no-new-units",
        told=Text("no new units", "sem novos mamógrafos"),
    )
    buys_trucks: bool = setting(
        True,
        Switch(),
        Text("Truck stops", "Paradas de carreta"),
        group="spending",
        flag="--no-trucks",
        told=Text("no trucks", "sem carretas"),
    )
    max_rise: float | None = setting(
        None,
        Share(0, 100),
        Text("Maximum increase in output", "Aumento máximo da produção"),
        group="spending",
        when=lambda budget: budget.buys_extra_exams,
        empty=Text("Up to capacity", "Até a capacidade"),
        help=Text(
            "Compared with what the city's units did: 100% is double. Units that did no SUS exam then do none.",
            "Sobre o que os mamógrafos da cidade fizeram: 100% é o dobro. Os que não fizeram exame pelo SUS seguem "
            "sem fazer.",
        ),
        told=Text("output rises by {value} at most", "a produção aumenta no máximo {value}"),
    )
    least_use: float = setting(
        0.0,
        Share(),
        Text("Minimum use of a new unit", "Uso mínimo de um mamógrafo novo"),
        group="spending",
        when=lambda budget: budget.buys_units,
        help=Text(
            "As a share of its capacity, once its city's installed units are full.",
            "Em parcela da capacidade, depois de lotados os mamógrafos já instalados na cidade.",
        ),
        told=Text("a new unit is used to {value} at least", "um mamógrafo novo tem uso de ao menos {value}"),
        rule=Rule(Text("minimum use of a new unit", "uso mínimo de um mamógrafo novo")),
    )
    transport_radius: float | None = setting(
        None,
        Number(0, MAX_TRIP),
        Text("Paid transport, up to (km)", "Transporte pago, até (km)"),
        group="spending",
        empty=Text("None", "Nenhum"),
        help=Text(
            "For women beyond the travel limit. One way, and always in km.",
            "Para as mulheres além do limite de viagem. Só a ida, e sempre em km.",
        ),
        told=Text("transport is paid up to {value} km", "transporte pago até {value} km"),
    )
    least_coverage: float = setting(
        0.0,
        Share(),
        Text("Minimum coverage in every region", "Cobertura mínima de cada região"),
        group="fairness",
        told=Text("every region gets {value} of its need at least", "cada região tem ao menos {value} de cobertura"),
        rule=Rule(Text("minimum coverage", "cobertura mínima"), forces_spending=True),
    )
    priority: float = setting(
        1.0,
        Number(1, MAX_WEIGHT, step=0.5),
        Text("Weight of the most deprived cities", "Peso das cidades de maior privação"),
        group="fairness",
        help=Text(
            "With 2, one exam there is worth two elsewhere. With 1 there is no priority.",
            "Com 2, um exame nelas vale dois nas demais. Com 1 não há prioridade.",
        ),
        told=Text("an exam in a priority city counts as {value}", "um exame em cidade prioritária conta como {value}"),
    )
    priority_cities: frozenset[str] = setting(
        frozenset(),
        Cities(),
        Text(
            "Cities with priority, in place of the most deprived",
            "Cidades prioritárias, no lugar das de maior privação",
        ),
        flag="--priority-city",
        per_area=True,
    )
    limits: tuple[Limit, ...] = setting(
        (),
        Limits(),
        Text("Limits on purchases", "Limites de compra"),
        flag="--limit",
        per_area=True,
        told=Text("{value}", "{value}"),
        rule=Rule(Text("limits on purchases", "limites de compra"), forces_spending=True),
    )
    target: float | None = setting(
        None,
        Share(),
        Text("What would it take to reach this coverage?", "Quanto custaria chegar a esta cobertura?"),
        group="target",
        flag="--target-coverage",
        display_only=True,
    )

    @property
    def centavos(self) -> int:
        return math.floor(exact(self.amount) * 100)

    def weight_of(self, city: City) -> float:
        return round(city.weight * self.priority, 9) if city.id in self.priority_cities else city.weight

    def price_of(self, kind: Spending) -> float:
        return {
            Spending.EXTRA_EXAMS: self.exam_price,
            Spending.CONTRACTED_EXAMS: self.contract_price,
            Spending.NEW_UNITS: self.unit_cost,
            Spending.TRUCK_EXAMS: self.truck_price,
            Spending.TRANSPORT: self.transport_price,
        }[kind]

    @property
    def loss_per_real(self) -> Fraction:
        """The worth that a plan loses for each real that it spends."""
        return 1 / exact(self.most_per_exam) if self.recommended and self.most_per_exam else Fraction()

    def done_at(self, city: City) -> int:
        """Returns the city's exams that are paid for already, and that the plan shares out.

        A recommended plan shares out none, since it leaves today's exams with the women who get them.
        """
        return 0 if self.recommended else city.done or 0

    def output_at(self, scenario: Scenario, city: City) -> int:
        """Returns the most exams that one unit does in the city."""
        capacity = scenario.capacity_at(city)
        return min(capacity, city.unreserved(self.good_output)) if self.recommended else capacity

    def spare_at(self, scenario: Scenario, city: City) -> int:
        """Returns the exams that the city's installed units may add at the tariff."""
        unused = self._unused_at(scenario, city)
        return min(unused, math.floor(exact(self.tariff_rise) * (city.done or 0))) if self.recommended else unused

    def contractable_at(self, scenario: Scenario, city: City) -> int:
        """Returns the exams that they may add beyond those, under contract."""
        return self._unused_at(scenario, city) - self.spare_at(scenario, city) if self.buys_contracts else 0

    def _unused_at(self, scenario: Scenario, city: City) -> int:
        done = city.done or 0
        unused = max(0, self.output_at(scenario, city) * city.units - done) if self.buys_extra_exams else 0
        return unused if self.max_rise is None else min(unused, math.floor(exact(self.max_rise) * done))
