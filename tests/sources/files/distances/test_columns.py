"""Distances as routing programs export them. The numbers are made up, but near the real roads'."""

from math import inf

import pytest

from pam_core.model import City
from pam_core.sources.files import read_distances
from tests.sources.files.helpers import ITABIRITO, MARIANA, OURO_PRETO, fault, said, table_of, workbook

CITIES = (City(OURO_PRETO, "Ouro Preto", 1), City(MARIANA, "Mariana", 1), City(ITABIRITO, "Itabirito", 1))
PAIRS = ((OURO_PRETO, MARIANA), (OURO_PRETO, ITABIRITO), (MARIANA, ITABIRITO))
KM, METRES = [11.25, 44.1, 55.3], [11250, 44100, 55300]
MINUTES, SECONDS, HOURS = [15, 45, 90], [900, 2700, 5400], [0.25, 0.75, 1.5]


def pairs(header, *columns, line="{},{},{}"):
    listed = enumerate(zip(PAIRS, *columns, strict=True), 1)
    rows = (line.format(*pair, ",".join(map(str, cells)), n=n) for n, (pair, *cells) in listed)
    return "\n".join([header, *rows]).encode()


def square(header, values, line="{},{}", mark=","):
    a, b, c = values
    rows = zip((OURO_PRETO, MARIANA, ITABIRITO), ((0, a, b), (a, 0, c), (b, c, 0)), strict=True)
    return "\n".join([header, *(line.format(city, mark.join(map(str, row))) for city, row in rows)]).encode()


def trips(matrix):
    return None if matrix is None else [matrix[0, 1], matrix[0, 2], matrix[1, 2]]


def read(content, name="file", **options):
    return read_distances(content, name, CITIES, **options)


IDS = f"{OURO_PRETO},{MARIANA},{ITABIRITO}"
EXPORTS = {
    "titled": (fault("metres-and-seconds-titled.csv"), KM, [15, 45, 60]),
    "untitled seconds": (fault("time-in-seconds.csv"), [11.2, 44.1, 55.3], [15, 45, 55]),
    "QGIS": (fault("qgis-metres.csv"), [11.2505, 44.10025, 55.30075], None),
    "QGIS with geometry": (
        pairs("WKT,fid,InputID,TargetID,Distance", METRES, line='"MULTIPOINT (1 2,3 4)",{n},{},{},{}'),
        KM,
        None,
    ),
    "QGIS turned into km": (pairs("InputID,TargetID,Distance", KM), KM, None),
    "QGIS square": (square(f"ID,{IDS}", METRES), KM, None),
    "ORS Tools": (fault("ors-tools.csv"), KM, MINUTES),
    "ORS Tools through Excel": (
        pairs("FROM_ID,TO_ID,DURATION_H,DIST_KM", HOURS, KM).replace(b",", b";").replace(b".", b","),
        KM,
        MINUTES,
    ),
    "ArcGIS": (
        pairs("OriginID,DestinationID,DestinationRank,Total_TravelTime,Total_Kilometers", [1, 2, 3], MINUTES, KM),
        KM,
        MINUTES,
    ),
    "r5 itineraries": (
        pairs("from_id,to_id,total_duration,total_distance,segment_duration,distance", MINUTES, METRES, HOURS, KM),
        KM,
        MINUTES,
    ),
    "R write.csv": (
        pairs('"","from","to","distance","duration"', METRES, SECONDS, line='"{n}","{}","{}",{}'),
        KM,
        MINUTES,
    ),
    "R write.table": (pairs('"origem" "destino" "dist_m"', METRES, line='"{n}" "{}" "{}" {}'), KM, None),
    "R square": (square('"","X3146107","X3140001","X3131901"', METRES), KM, None),
    "R square with no corner": (square('"X3146107" "X3140001" "X3131901"', KM, '"{}" {}', " "), KM, None),
    "untitled hours": (pairs("origem,destino,km,tempo", KM, HOURS), KM, MINUTES),
    "clock": (pairs("origem,destino,km,tempo (h)", KM, ["0:15", "00:45:00", "1h30"]), KM, MINUTES),
    "unit above the header": (b"Distancias em metros\n" + pairs("origem,destino,valor", METRES), KM, None),
    "straight line beside the road": (
        pairs("origem,destino,distancia_linha_reta_km,distancia_rodoviaria_km", [9, 35, 43], KM),
        KM,
        None,
    ),
    "fare beside the road": (pairs("origem,destino,custo (R$),km", [9, 35, 43], KM), KM, None),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_exports_come_out_in_km_and_minutes(export):
    content, km, minutes = EXPORTS[export]
    found = read(content)
    assert (trips(found.km), trips(found.minutes), found.times_only) == (km, minutes, False)


def test_a_conversion_is_told():
    assert said(read(fault("qgis-metres.csv")).notes) == (
        "The column “Distance” was read in metres, and converted to kilometres."
    )


@pytest.mark.parametrize(
    "content",
    [
        fault("r5-minutes-only.csv"),
        pairs("from_id,to_id,travel_time_p25,travel_time_p50,travel_time_p75", [9, 30, 70], MINUTES, [20, 50, 99]),
        pairs("fromId,toId,travel_time", MINUTES),
        pairs("origem,destino,duracao", SECONDS),
        pairs("FROM_ID,TO_ID,DURATION_H", HOURS),
        square(f"minutos,{IDS}", MINUTES),
        square(f"Tempo de viagem entre as sedes em horas\n,{IDS}", HOURS),
    ],
)
def test_times_alone(content):
    found = read(content)
    assert (trips(found.minutes), found.times_only) == (MINUTES, True)
    assert "no distances" in said(found.notes)


def test_times_alone_are_shown_as_minutes():
    assert table_of(fault("r5-minutes-only.csv")).rows[0].values[f"{MARIANA} - min"] == 15


@pytest.mark.parametrize(
    "content",
    [
        fault("unrouted-pair.csv"),
        *(pairs("from,to,km", [11, 44, none]) for none in ("", "NA", "NULL", "sem rota")),
        pairs("from_id,to_id,distance", [11000, 44000, ""]),
        workbook([["origem", "destino", "km"], [*PAIRS[0], 11], [*PAIRS[1], 44], PAIRS[2]]),
    ],
)
def test_an_unrouted_pair_cannot_be_travelled(content):
    found = read(content)
    assert (trips(found.km), found.km[2, 1]) == ([11, 44, inf], inf)
    assert "cannot be travelled (1): Mariana → Itabirito" in said(found.notes)


def test_r5s_largest_integer_is_no_route():
    assert trips(read(pairs("from_id,to_id,travel_time", [15, 45, 2147483647])).minutes) == [15, 45, inf]


def test_a_route_found_one_way_only_is_not_mirrored_but_half_a_table_is():
    half = pairs("from,to,km", KM) + f"\n{MARIANA},{OURO_PRETO},".encode()
    assert read(half).km[1, 0] == 11.25
    assert read(half + f"\n{ITABIRITO},{MARIANA},56".encode()).km[1, 0] == inf
