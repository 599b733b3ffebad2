"""The words that are known to leave a figure whole. Any other word, above a table or in a title, is asked about."""

import re
from collections.abc import Collection

from pam_core.sources.public.bundled import STATES
from pam_core.text import fold


def _spellings(words: str) -> set[str]:
    """Some downloads arrive with their accented letters destroyed."""
    return {fold(words), fold(words.encode("ascii", "ignore").decode())}


def stems(words: str) -> set[str]:
    return {word.removesuffix("s") for spelling in _spellings(words) for word in spelling.split()}


_LINKS = stems("a ao com da de do e em na no o para pela pelo por and by for in of per the to")
_ANY_FIGURE = stems(
    "total geral número n num quantidade quant qt qtd qtde contagem ano anual mês sexo idade faixa etária "
    "number count year annual"
)
_OF_THE_TABLE = stems(
    "tabela planilha relatório dados lista relação levantamento resumo quadro anexo página versão final atual estudo "
    "planejamento cadastro nacional sistema informação informações saúde município munic cidade segundo cada todos "
    "todas brasil brasileiros estado uf código período competência compet referência data base até ibge datasus tabnet "
    "win32 ajuda notas técnicas meus nossos table sheet report data list summary export page version study planning "
    "health city cities municipality municipalities state brazil period my our csv values details valores detalhes"
)
_PEOPLE = stems(
    "população populacional populacionais pop habitantes pessoas residente residência moradores variável valor "
    "estimada estimativa projeção apurada recenseada calculada coletada prévia preliminares primeiros resultados "
    "censo demográfico universo tcu enviada ripsa population residents people estimated estimate census"
)
_UNITS = stems(
    "mamógrafo equipamento equip aparelho unidades mamografia cnes recursos físicos estabelecimentos selecionado sel "
    "existente exist instalado uso ativo funcionamento funcionando disponível disponíveis fixo sus sim situação "
    "tipo comando simples estereotaxia computadorizado digital analógico convencional tomossíntese diagnóstico imagem "
    "mammography units equipment installed existing use"
)
_EXAMS = stems(
    "mamografia mamo exames procedimento proced produção ambulatorial sus sia siscan sismama câncer colo útero mama "
    "aprovada apresentada realizado realizada feito feita local atendimento atend processamento resultado prestador "
    "serviço residência resid residente moradoras pacientes distintos bilateral rastreamento rastr 0204030188 "
    "204030188 indicação clínica tipo população alvo mammograms mammography exams screening done"
)
DIAGNOSTIC = stems("0204030030 204030030 unilateral diagnóstica diagnostic")
"""These are harmless beside screening, and only a part without it."""
_PLANS = stems(
    "beneficiários benef assistência médica planos privados saúde suplementar ans sib taxa cobertura residência "
    "operadora vínculos"
)
_NEED = stems("demanda necessidade necessários capacidade demand need capacity")
_FORECASTS = stems("prevista projetada potencial esperada programada parâmetros inca expected")
PLACE_WORDS = stems("região regiões regional macrorregião microrregião consórcio region")
WORDS = {
    "population": _PEOPLE,
    "units": _UNITS,
    "done": _EXAMS,
    "private_plans": _PLANS,
    "demand": _NEED | _FORECASTS | _EXAMS | _PEOPLE | _UNITS,
}
"""By what a column counts."""
_LIMITS = stems(
    "somente apenas só exceto excluindo sem mil milhares semanal diária parcial privada privado only except"
)
_IN_ANY_HEADING = _LINKS | _ANY_FIGURE | _OF_THE_TABLE | stems(" ".join(STATES))
_OF_FIGURES = _LIMITS | _NEED | stems("mamógrafos mamografias exames população valores")
_STATES = re.compile(
    rf"\b({'|'.join(sorted((name for state in STATES.values() for name in _spellings(state)), key=len)[::-1])}|"
    r"unidades? da federa\w*)\b"
)


def without_links(words: str) -> str:
    return " ".join(word for word in words.split() if word.removesuffix("s") not in _LINKS)


def names_figure(title: str, words: Collection[str]) -> bool:
    """True if the title names the figure, or a total, and says nothing else."""
    return all(word in _ANY_FIGURE or word in words for word in stems(without_links(title) or title))


def is_harmless(heading: str, words: Collection[str]) -> bool:
    """A number of up to four digits is that of a table, a page or a day. A longer one is a code."""
    return all(
        word in _IN_ANY_HEADING or word in words or re.fullmatch(r"\d{1,4}[oa]?", word)
        for word in stems(_STATES.sub("", fold(heading)))
    )


def speaks_of_figures(heading: str) -> bool:
    return not stems(heading).isdisjoint(_OF_FIGURES)
