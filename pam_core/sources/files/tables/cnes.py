"""A CNES equipment file (.dbc or .dbf) as a Table of the fixed SUS units in use."""

from pam_core.sources.datasus.equipment import read_equipment
from pam_core.sources.files.cells import naming
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.tables.table import Row, Table
from pam_core.sources.public.bundled import NEW_MUNICIPALITIES, municipalities


def equipment_table(data: bytes, name: str) -> Table:
    """Every city of the file's state has a row, since the file lists all that the state has."""
    with naming(name):
        limits.check_size(len(data))
    equipment = read_equipment(data, name)
    units, title, places = equipment.fixed_sus, equipment.title.pt, municipalities()
    names = dict(places.loc[places["uf"] == equipment.state, "name"].items())
    names |= {new.id: new.name for new in NEW_MUNICIPALITIES.values() if new.id in units}
    rows = tuple(
        Row(line, str(city_id), city, {title: units.get(str(city_id), 0)})
        for line, (city_id, city) in enumerate(names.items(), 1)
    )
    return Table(name, (title,), rows, notes=(equipment.summary,), roles={title: "units"}, origin=equipment.source)
