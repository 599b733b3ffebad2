"""Limits on a user's file, well above real use."""

from collections.abc import Iterable

from pam_core.errors import InputError
from pam_core.text import Text, text

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_LINES = 5_000_000
MAX_COLUMNS = 6_100
MAX_HEADERS = 200
MAX_TABLE_CELLS = 3_000_000
MAX_DISTANCE_CELLS = 20_000_000
MAX_WORKBOOK_CELLS = 10_000_000
# Room for the larger areas and footnotes that come with 6,000 cities; more is refused before any is looked up.
MAX_LABELS = 12_000
MAX_LISTED = 200
"""Mistakes sought in one distances file, which could have millions."""
MAX_SHOWN = 20
"""Lines of one kind in a message."""

CELLS = Text("cells", "células")
CITIES = Text("cities", "cidades")
COLUMNS = Text("columns", "colunas")
LINES = Text("lines", "linhas")


def too_large(most: int, what: Text) -> InputError:
    return InputError.saying(
        "The file is past the limit of {most} {what}. Keep only the cities and columns that you need.",
        "O arquivo passa do limite de {most} {what}. Deixe apenas as cidades e as colunas necessárias.",
        most=most,
        what=what,
    )


def check(count: int, most: int, what: Text) -> None:
    if count > most:
        raise too_large(most, what)


def briefly(lines: Iterable[Text]) -> list[Text]:
    """The first few, and how many more there are."""
    listed = list(lines)
    if len(listed) <= MAX_SHOWN + 1:
        return listed
    more = text("… and {count} more like these.", "… e mais {count} como estas.", count=len(listed) - MAX_SHOWN)
    return [*listed[:MAX_SHOWN], more]


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise too_large(MAX_FILE_BYTES // MEGABYTE, Text("MB", "MB"))


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise too_large(MAX_UNPACKED_BYTES // MEGABYTE, Text("MB once unpacked", "MB depois de descompactado"))
