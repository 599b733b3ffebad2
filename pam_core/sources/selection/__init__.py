"""A choice of municipalities from the built-in data, and the instance that it stands for."""

# ruff: noqa: F401
from pam_core.sources.public.regions import case_regions, match_regions, regions_of
from pam_core.sources.selection.area import members, states_needed
from pam_core.sources.selection.building import build_instance, cities_of, demand_from, units_by_city
from pam_core.sources.selection.choice import CASES, EVERY_TWO_YEARS, RATES, YEARS, Case, Selection
