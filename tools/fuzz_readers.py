"""Feed damaged files to every reader of users' files: nothing but InputError may come out.

python -m tools.fuzz_readers [--cases N] [--seed S]
"""

import argparse
import contextlib
import gzip
import io
import json
import random
import sys
import traceback
import zipfile
from functools import cache

import numpy as np

from pam_core.errors import InputError
from pam_core.model import City, Instance
from pam_core.sources import files
from pam_core.studies.changes import figures_changed

RATES = (0.2, 0.589, 0.0)
CITIES = (
    City("3146107", "Ouro Preto", 5000, -20.39, -43.5, women=(5000, 7000, 900)),
    City("3140001", "Mariana", 4000, -20.38, -43.41),
    City("007", "=1+1", 10, units=2),
    City("A", "Bom Jesus", 0),
)
SAMPLES = (
    "id,name,demand,lat,lon,region,units,capacity,candidate\n3146107,Ouro Preto,5000,-20.39,-43.5,Sul,1,5069,yes\n"
    '007,\'=1+1,10.5,,,,2,,no\nA,"Bom, Jesus",0,-9,-44,Norte,0,,1\n',
    "Código;Município;UF;Mulheres 40-49;Mulheres 50-69\n314610;Ouro Preto;MG;1.234,5;2.000\n314000;Mariana;MG;9;...\n",
    'População por Município\nSexo: Feminino\nPeríodo:2024\n"Município";"40 a 49 anos";"50 a 69 anos";"Total"\n'
    '"314610 OURO PRETO";5;-;5\n"314000 MARIANA";1;2;3\n"310000 Município ignorado - MG";1;-;1\n"Total";7;2;9\n&\n',
    '"Tabela 1 - População"\n"Variável - Pessoas"\n"Nível";"Cód.";"Brasil e Município";"Idade";"Ano x Sexo"\n'
    '"Nível";"Cód.";"Brasil e Município";"Idade";"2022"\n"Nível";"Cód.";"Brasil e Município";"Idade";"Homens";'
    '"Mulheres"\n"BR";"1";"Brasil";"Total";"90";"99"\n"MU";"3146107";"Ouro Preto (MG)";"Total";"9";"X"\n'
    ';;;"40 a 49 anos";"1";"2"\n"Fonte: IBGE"\n"Legenda"\n"-";"Zero.\nEx: nada"\n',
    "Ouro Preto\t3\nMariana - MG\t4\nBom Jesus\t5\n",
    "origin,destination,km,minutes\n3146107,314000,11.5,20\n007,A,1200,\nA,Mariana,inf,3\nB,A,4,4\n",
    ";3146107;Mariana;007;A\nOuro Preto;0;11,5;-;3\n314000;12;0;4;\n7;1.000;2;0;5\nA;1;2;3;0\n",
    "FROM_ID,TO_ID,DURATION_H,DIST_KM\n3146107,3140001,0.25,11.25\n007,A,1:30,44\nA,Mariana,,\n",
    "Tempo em segundos\nfrom,to,total_cost\n3146107,3140001,900\nA,007,NULL\n",
    "CNES - Equipamentos\nPeríodo:Jan-Dez/2024\nIBGE;Região;Estabelecimento;Equipamento;Mamógrafos;sus_share\n"
    "314610;Sul;A;Mamógrafo;24;75%\n314610;Sul;B;Raio X;12;0,5\n530180;Sul;A;Mamógrafo;12;1\n4300002;;;;0;\n",
    "Beneficiários por Município\nSexo: Feminino\nPeríodo:Dez/2024\nMunicípio;40 a 49 anos;Total\n314610 X;900;900\n",
    "Mamografias no 1º trimestre\n"
    "Município;Mês;Situação;Exames feitos\nMariana;Jan;Ativo;1\n;Fev;;2\n314610;3;Total;3\n",
    "ano,CODUFMUN,CNES,TIPEQUIP,CODEQUIP,QT_USO,IND_SUS\n2026,314610,1,1,2,2,1\n2026,314610,1,10,2,9,1\n"
    "2025,314000,2,1,17,1,0\n",
    "Consórcio;Onde;Equipe;Sexo;Idade;População;Capacidade\nSul;Mariana;A;F;40 a 49;9;4\n;Mariana;B;M;50;9;8\n",
    "<html>Período: 2024<pre>\nMunicípio       Mamógrafos  Total\n314610 OURO PRETO        2      2\n",
    "<table><tr><th rowspan=2>Município<th colspan=2>Ano<tr><th>2023<th>2024<tr><td>314610 Ouro Preto<td>1<td>2",
)
TOKENS = (
    *("", " ", "\n", "\r", "\t", ";", ",", '"', "'", "\0", "-", "...", "X", "&", "(MG)", "\ufffd", "\ufeff", "²", "٣"),
    *("Total", "Fonte:", "id", "name", "demand", "lat", "Município", "Ano", "origin", "km", "Bom Jesus", "{0}", "%s"),
    *("nan", "inf", "-inf", "1e99", "1e999", "-1", "0", "1.234", "1,234", "9" * 400, "3146107", "2020", "sim", "()"),
)


class _Agreeable(files.Answers):
    """Takes the first reading offered, so that the corrections run too."""

    def settle(self, doubt: files.Doubt) -> str:
        return doubt.choices[0]


@cache
def _workbook() -> bytes:
    return files.template(CITIES, "pt", "xlsx")


def _edited(content: str, chance: random.Random) -> str:
    separator = max(",;\t", key=content.count)
    rows = [line.split(separator) for line in content.split("\n")]
    for _ in range(chance.randint(1, 5)):
        row = chance.choice(rows)
        at, token = chance.randrange(len(row)), chance.choice(TOKENS)
        match chance.randrange(7):
            case 0 | 1:
                row[at] = token
            case 2:
                cut = chance.randint(0, len(row[at]))
                row[at] = row[at][:cut] + token + row[at][cut:]
            case 3:
                rows.insert(chance.randrange(len(rows)), list(row))
            case 4:
                row[:] = row[:at] or [""]
            case 5:
                rows = [other[:at] + other[at + 1 :] or [""] for other in rows]
            case 6:
                rows += [line.split(separator) for line in chance.choice(SAMPLES).split("\n")]
    return "\n".join(separator.join(row) for row in rows)


def _damaged(data: bytes, chance: random.Random) -> bytes:
    damaged = bytearray(data[: chance.randint(0, len(data))] if chance.random() < 0.3 else data)
    for _ in range(chance.randint(1, 4) if damaged else 0):
        damaged[chance.randrange(len(damaged))] = chance.randrange(256)
    return bytes(damaged)


def _damaged_workbook(chance: random.Random) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(_workbook())) as source, zipfile.ZipFile(output, "w") as target:
        victim = chance.choice(["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/workbook.xml"])
        for name in source.namelist():
            part = source.read(name)
            target.writestr(zipfile.ZipInfo(name), _damaged(part, chance) if name == victim else part)
    return output.getvalue() if chance.random() < 0.6 else _damaged(output.getvalue(), chance)


def make_case(seed: int) -> bytes:
    chance = random.Random(seed)
    if chance.random() < 0.01:
        return _damaged_workbook(chance)
    encoding = chance.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
    data = _edited(chance.choice(SAMPLES), chance).encode(encoding, "replace")
    if chance.random() < 0.1:
        data = gzip.compress(data, mtime=0)
    return _damaged(data, chance) if chance.random() < 0.2 else data


def try_readers(data: bytes) -> int:
    """How many of the four readers accepted the file."""
    accepted = 0
    with contextlib.suppress(InputError):
        distances = files.read_distances(data, "case", CITIES, answers=_Agreeable())
        accepted += 1
        _must_be_valid(distances)
    try:
        table = files.read_table(data, "case", answers=_Agreeable())
    except InputError as error:
        if "PAM failed" in error.message.en:
            raise AssertionError("The reader lost a number.") from error
        return accepted
    json.dumps(table.to_dict("pt"), allow_nan=False, ensure_ascii=False).encode()
    with contextlib.suppress(InputError):
        files.cities_from(table, RATES, files.fields_of_cities(table, _Agreeable()))
        accepted += 1
    with contextlib.suppress(InputError):
        fields = files.guess_fields(table, _Agreeable()) or dict.fromkeys(table.columns[:1], "units")
        table, fields = files.as_sus_share(files.checked(table, fields, CITIES, _Agreeable()), fields, CITIES)
        edits, _ = files.edits_from(table, fields, CITIES)
        after = files.apply_edits(Instance(CITIES, np.ones((4, 4))), json.loads(json.dumps(edits)), RATES)
        list(figures_changed(fields, CITIES, after.cities))
        accepted += 1
    return accepted + 1


def _must_be_valid(distances: files.Distances) -> None:
    try:
        Instance(CITIES, distances.km, distances.minutes)
    except InputError as error:
        raise AssertionError("The reader let a wrong distance through.") from error


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    failures = accepted = 0
    for seed in range(options.seed, options.seed + options.cases):
        try:
            accepted += try_readers(make_case(seed)) > 0
        except Exception:
            failures += 1
            print(f"Seed {seed}:\n{traceback.format_exc(limit=-2)}", file=sys.stderr)
    print(f"{options.cases} cases, {accepted} read, {failures} failures")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
