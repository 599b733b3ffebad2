"""The manager's own files: tables of cities, single columns and distances.

Every reader takes bytes, keeps nothing between calls and raises only InputError. A table goes through `decoding`
(bytes to cells), `tables` (lines to a row per city, with the sums checked), `cities.guessing` (columns to fields),
`plausibility` (the questions) and `cities` (figures). `vocabulary` holds the words that all of them know.
"""

# ruff: noqa: F401
from pam_core.sources.files.cities.edits import Edits, apply_edits, edits_beyond, edits_from
from pam_core.sources.files.cities.fields import COORDINATES, FIELDS, titles_by_field
from pam_core.sources.files.cities.guessing import guess_fields, passed_over
from pam_core.sources.files.cities.private_plans import as_sus_share
from pam_core.sources.files.cities.template import template
from pam_core.sources.files.cities.whole_file import cities_from, fields_of_cities
from pam_core.sources.files.decoding.limits import MAX_FILE_BYTES
from pam_core.sources.files.decoding.numerals import AmbiguousNumbers
from pam_core.sources.files.distances.matrices import Distances, read_distances
from pam_core.sources.files.doubts import Answers, Doubt, Unanswered
from pam_core.sources.files.plausibility.columns import checked
from pam_core.sources.files.reading import read_table
from pam_core.sources.files.tables.table import Row, Skipped, Table, messages_of
