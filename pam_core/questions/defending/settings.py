"""The settings of the analyses that defend a plan, which all questions share."""

from dataclasses import dataclass

from pam_core.model import Settings
from pam_core.model.kinds import Share
from pam_core.model.settings import setting
from pam_core.text import Text


@dataclass(frozen=True, kw_only=True)
class DefenceSettings(Settings):
    key = "defence"

    tolerance: float = setting(
        0.1,
        Share(step=0.01),
        Text("Tolerance", "Tolerância"),
        help=Text(
            "How much worse an alternative may be. Where the plan adds exams to today's, it is a share of that gain.",
            "Quanto uma alternativa pode ser pior. Se o plano acrescenta exames aos de hoje, é uma parte desse ganho.",
        ),
    )
    least_use: float = setting(
        0.5,
        Share(step=0.05),
        Text("Expected use of a new unit", "Uso esperado de um mamógrafo novo"),
        help=Text(
            "Below this share of its capacity, PAM warns and offers a plan without it. The default is our assumption.",
            "Abaixo dessa parte da capacidade, o PAM avisa e oferece um plano sem ele. O padrão é uma premissa nossa.",
        ),
    )
