"""What a column's title means, in Portuguese or English.

Patterns see folded titles. A letter with an accent is optional in them, since some downloads arrive with it destroyed.
"""

import re

from pam_core.sources.files.cells import Cell, written
from pam_core.text import fold

JOIN = " - "
"""Between the levels of a stacked title."""

_CITY = r"(munici?pios?|munic|muni|mun|cidades?|city|cities|municipality|municipalities|town|localidade)"
_CODE = r"(id|co?d|co?digo|code|cd|co|geoco?digo|geocode|ibge|datasus)"
_OF = r"( (d[aeo]s?|of))?"
_YEAR = r"( (em |in )?(19|20)\d\d)?"
_A_YEAR = r"( (anual|annual|ano|por ano|year|per year|a year))?"
_CITY_OF = (
    r"( (ibge|resid\w*|res|ocorr\w*|atend\w*|notif\w*|noti?|intern\w*|int|gestor|estab\w*|prest\w*|serv\w*|"
    r"infec\w*|diagn\w*|trat\w*|pac\w*|local|nome|name|[a-z]{2})){0,6}"
)
_AREAS = r"(brasil|unidade da federa\w*|uf|\w*regia?o|concentra\w*|distrito|arranjo|divis\w*)"
_END = rf"( ?({_CODE}|{_CITY}|nome|name|d[aeo]|of|point|vid|fid|oid)){{0,4}}"
_NAME_OF = r"((nome|name|nm|no|ds)( d[ao])? )?"
_ROLES = {
    "id": rf"identificador|identifier|{_CODE}({_OF} ?({_CITY}|{_CODE})){{0,4}} ?[67]?( di?gitos)?|"
    rf"{_CITY} ?{_CODE}( ibge)?",
    "name": rf"((nome|name|nm|no){_OF} ?)?{_CITY}{_CITY_OF}|nome|name|local|capital|capitais|"
    rf"{_AREAS} (\w+ )*(?<! d[eo] )munici?pio( \w+)*|munici?pio (e )?{_AREAS}( \w+)*",
    "state": r"(sigla |sg |nome |nm |abbrev |name )?(d[ao] )?(uf|estado|state|unidade da federa(ca)?o)( sigla)?",
    "level": r"ni?vel( territorial)?",
    "lat": r"(lat|latitude)( (graus|degrees|deg))?",
    "lon": r"(lon|long|lng|longitude)( (graus|degrees|deg))?",
    "region": rf"{_NAME_OF}(nova |minha |new |my )?((health )?region|regia?o( (de )?sau?de)?( cir)?|regsaud|cir|"
    r"((superintende?ncia|gere?ncia|coordenadoria|unidade|departamento|nu?cleo) )?regional( (de )?sau?de)?|"
    r"microrregia?o (de )?sau?de|conso?rcio( \w+){0,3}|consortium|"
    r"drs|crs|geres|polo|territo?rio( \w+){0,2}|regionaliza\w+|distrito sanita?rio)"
    rf"( nova| proposta| atual)?{_YEAR}|name health region",
    "wider_area": rf"{_NAME_OF}(ma|mi)cro ?(r?regia?o|region)?( (de )?sau?de)?{_YEAR}",
    "demand": rf"((annual )?demand|demanda|necessidade|exames necessa?rios|exams needed){_A_YEAR}"
    rf"({_OF} (exames|exams|mamografias))?{_A_YEAR}{_YEAR}",
    "units": r"((n|no|nu?mero|qt|qtde?|quantidade)( de)? |installed |existing |mammography )?"
    r"(units|unidades|mamo?grafos?|equipamentos|aparelhos)"
    rf"( (installed|instalad[oa]s|existentes|em uso|in use|atuais|today|hoje|fixos|"
    rf"(d?o |no |para o )?sus)){{0,3}}{_YEAR}",
    "done": r"(done|exams done|(exames|mamografias) (feit|realizad)[oa]s|realizad[oa]s|feitos)( (pelo|no|by) sus)?"
    rf"{_A_YEAR}{_YEAR}",
    "resident_exams": r"(resident exams|exams of its( own)? women|(exames|mamografias)( (feit|realizad)[oa]s)? "
    rf"((d[aeo]s?|em) (moradoras|residentes)|por (local de )?reside?ncia)){_A_YEAR}{_YEAR}",
    "sus_share": r"(sus share|share (who depend )?on sus|((parcela|propor(ca)?o|percentual|fra(ca)?o)( que)? )?"
    r"(depende|dependentes?|depende?ncia)( d?o)? sus|(parcela|propor(ca)?o|percentual)( do)? sus|sus dependentes?)"
    r"( 0 (a |to )?1)?",
    "weight": r"weight|peso|(priority|prioridade)( weight| peso)?",
    "capacity": rf"(capacity|capacidade)( (per unit|of a unit|por mamo?grafo|por unidade))?( exames| exams)?{_A_YEAR}",
    "candidate": r"candidat[eoa]s?|(may|can) host|pode (sediar|ser sede|receber( mamo?grafos?)?)|elegi?vel|eligible",
    "population": r"(population|popula(ca)?o|pop|habitantes)( (residente|estimada|apurada|total|pessoas))*"
    rf"{_YEAR}",
    "private_plans": r"(qtd? )?benef(icia?rios?)?( (de )?(assiste?ncia me?dica|planos de sau?de|total))?",
    "origin": rf"(({_CODE}|{_CITY}){_OF} )*(origin|origem|orig|from|de|home|source|src|var1|"
    rf"(input|start)(?= ?v?id)){_END}",
    "destination": rf"(({_CODE}|{_CITY}){_OF} )*(destination|destino|dest|dst|to|para|site|target|var2|"
    rf"end(?= ?v?id)){_END}",
    "km": r"km|kms|quilo?metros|kilomet(re|er)s|(road )?(distance|dista?ncia|dist)( rodovia?ria)?( (em |in )?km)?",
    "minutes": r"min|minutes|minutos|(travel )?(time|tempo|duration|dura(ca)?o)( de viagem)?"
    r"( (em |in )?(min|minutes|minutos))?",
    "category": r"(ano|me?s|peri?odo)( de (refere?ncia|atendimento|processamento|compete?ncia))?|year|month|period|"
    r"ano me?s( \w+)?|compete?n(cia)?|(bi|tri|quadri|se)mestre|sexo|sex|idade|age|"
    r"age (group|band)|grupos? de idade|faixa eta?ria( \w+)?|varia?vel|variable|cor ou rac?a|"
    r"situa(ca)?o do domici?lio|forma de declara(ca)?o da idade",
    "establishment": rf"({_CODE} |nome |no )?(d[oa] )?(cnes|estabelecimentos?( de sau?de)?|establishment|facility|"
    r"fantasia|raza?o social|unidade de sau?de|hospital|cli?nica|prestador|servic?o)( cnes)?",
    "equipment": rf"({_CODE} |nome |ds |descri(ca)?o |tipo )?(d[eo] )?(equipamento|equipment|aparelho)( type)?|"
    r"tipo d[eo] mamo?grafo|modelo|marca|codequip|tipequip",
    "label": r".* (co?digo|code)|(co?d|co?digo|code|id|cd|co) .*|cep|cnpj|unidade( de medida)?",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_LONGEST_TITLE = 300
_MIXED_AREAS = re.compile(rf"\b{_AREAS}\b")
_NAMESAKE_AREAS = re.compile(r"microrregi|mesorregi|metropolitana|integrada")
_SIGNED = re.compile(r"varia(ca)?o|crescimento|saldo|diferen|deficit|change|growth|balance")
_AGES = re.compile(
    r"(?P<under>\b(meno[rs]( de)?|under|ate) )?(?<!\d)(?P<first>\d{1,3})"
    r"( (a |ate |to )?(?P<last>\d\d?)(?!\d)( anos?| years?)?| ?(anos?|years?)\b)(?P<over> (e|ou|or|and) (mais|over))?"
)
_WOMEN = re.compile(r"\b(mulher(es)?|fem|feminin[oa]|women|females?)\b")
_MEN = re.compile(r"\b(home[mn]s?|masc|masculin[oa]|men|males?)\b")
KINDS_OF_UNIT = re.compile(r"comando simples|estereota|computadoriz|digital|analo?gic|convencional|tomossi?ntese")
_OLDEST = 120


def role_of(title: Cell) -> str | None:
    """One of the keys of `_ROLES`, or None for a title that means nothing to us."""
    if not isinstance(title, str) or len(title) > _LONGEST_TITLE or re.search(r"[;:\t|]", title.strip()):
        return None
    spellings = dict.fromkeys((fold(title), fold(spaced(title))))
    return next((role for words in spellings for role, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)


def spaced(title: str) -> str:
    """With a title such as "emUsoSUS" taken apart."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)


def mixes_areas(title: Cell) -> bool:
    """True for "Brasil, Unidade da Federação e Município": not every row below it is a city."""
    return bool(_MIXED_AREAS.search(fold(written(title)).removesuffix(" uf")))


def has_namesake_areas(title: Cell) -> bool:
    """True where larger areas are written exactly as their main city is."""
    return bool(_NAMESAKE_AREAS.search(fold(written(title))))


def names_mammograph(title: str) -> bool:
    return bool(re.search(r"\bmamo?grafos?\b|\bmammograph(s|y units?)?\b", fold(title)))


def names_kind_of_unit(title: str) -> bool:
    return names_mammograph(title) and bool(KINDS_OF_UNIT.search(fold(title)))


def names_mammogram(title: str) -> bool:
    return bool(re.search(r"\bmamografia|\bmammogra(m|phy)|\b0?20403(0188|0030)\b", fold(title)))


def names_screening(title: str) -> bool:
    return bool(re.search(r"\brastr|\bscreening|\b0?204030188\b", fold(title)))


def names_variable(line: str) -> bool:
    """True for SIDRA's "Variável - …", which stands above each block."""
    return bool(re.match("varia?vel ", fold(line)))


def counts_people(title: str) -> bool:
    return bool(ages_in(title) or sex_in(title) or re.search(r"\b(popula\w*|pop|habitantes|pessoas)\b", fold(title)))


def is_ratio(title: str) -> bool:
    ratios = r"\b(percent\w*|taxas?|rates?|raza?o|propor\w*|i?ndices?|me?dias?|mediana|densidade|cobertura|tx)\b"
    return "%" in title or bool(re.search(ratios, fold(title)))


def may_be_negative(title: str) -> bool:
    return bool(_SIGNED.search(fold(title)))


def ages_in(title: str) -> frozenset[int]:
    """The ages named in "40 a 44 anos", "women_50_69" or "50 a 59 anos, 60 a 69 anos"."""
    ages: set[int] = set()
    for found in (found for part in title.split(",") for found in _AGES.finditer(fold(part))):
        first, last = int(found["first"]), _OLDEST if found["over"] else int(found["last"] or found["first"])
        ages.update(range(first) if found["under"] else range(first, last + 1))
    return frozenset(ages)


def without_sex_or_age(title: str) -> str:
    words = re.sub(r"\baged\b", "", " ".join(_AGES.sub("", fold(part)) for part in title.split(",")))
    return " ".join(_MEN.sub("", _WOMEN.sub("", words)).split())


def sex_in(title: str) -> str | None:
    """ "women", "men", "both" or None."""
    words = fold(title)
    women, men = bool(_WOMEN.search(words)), bool(_MEN.search(words))
    return "both" if women and men else "women" if women else "men" if men else None
