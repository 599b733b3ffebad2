"""The manager's own files: tables of cities, single columns and distances.

Every reader takes bytes, keeps nothing between calls and raises only InputError.
"""

from pam_core.sources.files.cities.edits import Edits, apply_edits, edits_beyond, edits_from
from pam_core.sources.files.cities.fields import FIELDS, guess_fields
from pam_core.sources.files.cities.template import template
from pam_core.sources.files.cities.whole_file import cities_from
from pam_core.sources.files.decoding.limits import MAX_FILE_BYTES
from pam_core.sources.files.decoding.numerals import AmbiguousNumbers
from pam_core.sources.files.distances.matrices import Distances, read_distances
from pam_core.sources.files.reading import read_table
from pam_core.sources.files.tables.table import Row, Skipped, Table

__all__ = [
    "FIELDS",
    "MAX_FILE_BYTES",
    "AmbiguousNumbers",
    "Distances",
    "Edits",
    "Row",
    "Skipped",
    "Table",
    "apply_edits",
    "cities_from",
    "edits_beyond",
    "edits_from",
    "guess_fields",
    "read_distances",
    "read_table",
    "template",
]
