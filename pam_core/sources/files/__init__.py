"""The manager's own files: tables of cities, single columns and distances.

Every reader takes bytes, keeps nothing between calls and raises only InputError.
"""

from pam_core.sources.files.cities import cities_from
from pam_core.sources.files.distances import Distances, read_distances
from pam_core.sources.files.edits import Edits, apply_edits, edits_beyond, edits_from
from pam_core.sources.files.fields import FIELDS, guess_fields
from pam_core.sources.files.limits import MAX_FILE_BYTES
from pam_core.sources.files.numerals import AmbiguousNumbers
from pam_core.sources.files.reading import read_table
from pam_core.sources.files.table import Row, Skipped, Table
from pam_core.sources.files.template import template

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
