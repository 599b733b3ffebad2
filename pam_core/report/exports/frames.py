"""Tables and cities as pandas and GeoPandas frames. Both are slow to import, so they load on first use."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from pam_core.model import City
from pam_core.report.tables import Table

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd


def data_frame(table: Table) -> "pd.DataFrame":
    """Counts stay whole even beside empty cells, money becomes a float, and dates become timestamps."""
    import pandas as pd

    frame = pd.DataFrame(table.rows, columns=table.columns, dtype=object)
    for title in table.columns:
        kinds = {type(cell) for cell in frame[title] if cell is not None}
        if kinds == {int}:
            frame[title] = frame[title].astype("Int64" if frame[title].hasnans else "int64")
        elif kinds == {date}:
            frame[title] = pd.to_datetime(frame[title])
        elif kinds and kinds <= {int, float, Decimal}:
            frame[title] = frame[title].astype(float)
    return frame.infer_objects()


def geo_data_frame(records: Sequence[dict[str, Any]], cities: Sequence[City]) -> "gpd.GeoDataFrame":
    """`records` are in the order of `cities`, and each has an "id"."""
    import geopandas as gpd

    seats = gpd.points_from_xy([city.lon for city in cities], [city.lat for city in cities])
    return gpd.GeoDataFrame(records, geometry=seats, crs="EPSG:4326").set_index("id")
