"""The outlines of health regions, and coarser ones for a map of the whole country."""

from typing import Any

import shapely

from pam_core.sources.public.bundled import outlines
from pam_core.sources.public.regions import region_table

_COARSE_DEGREES = 0.04


def region_outlines(state: str) -> dict[str, Any]:
    regions = region_table(state).groupby("region")
    return {str(name): shapely.coverage_union_all(outlines(cities.index).geometry.array) for name, cities in regions}


def coarse_outlines(state: str) -> tuple[Any, dict[str, Any]]:
    """The state's outline, and each region's."""
    regions = region_outlines(state)
    shapes = shapely.coverage_simplify(list(regions.values()), _COARSE_DEGREES)
    return shapely.union_all(shapely.make_valid(shapes)), dict(zip(regions, shapes, strict=True))
