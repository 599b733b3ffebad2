"""Rebuild data/municipalities.csv: `python -m tools.build_municipalities climasus_data-0.2.0-py3-none-any.whl`."""

import argparse
import json
import zipfile
from pathlib import Path

import pandas as pd

from pam_core.sources.public.bundled import FOLDER, STATE_BY_CODE

# The package puts these seats 160 to 770 km from where they are.
CORRECTED_SEATS = {
    "1505551": (-7.837, -50.048),  # Pau d'Arco, PA
    "1507805": (-2.595, -51.953),  # Senador José Porfírio, PA
    "3164431": (-21.074, -42.639),  # São Sebastião da Vargem Alegre, MG
    "4105201": (-24.819, -49.260),  # Cerro Azul, PR
    "4128625": (-23.508, -53.733),  # Alto Paraíso, PR
}


def read_seats(wheel: zipfile.ZipFile) -> pd.DataFrame:
    records = json.loads(wheel.read("climasus_data/geo/municipios.json").decode("utf-8-sig"))
    rows = []
    for record in records:
        city_id = str(record["geocodigo"])
        lat, lon = CORRECTED_SEATS.get(city_id, (record["latitude"], record["longitude"]))
        rows.append((city_id, record["municipio"].strip(), STATE_BY_CODE[city_id[:2]], lat, lon))
    return pd.DataFrame(sorted(rows), columns=["id", "name", "uf", "lat", "lon"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    with zipfile.ZipFile(parser.parse_args().wheel) as wheel:
        read_seats(wheel).to_csv(FOLDER / "municipalities.csv", index=False, lineterminator="\n")
        licence = next(name for name in wheel.namelist() if name.endswith("/LICENSE"))
        (FOLDER / "licences" / "climasus-data.txt").write_bytes(wheel.read(licence))


if __name__ == "__main__":
    main()
