"""Made-up towns along one road, and calendars for them."""

import numpy as np

from pam_core.model import Calendar, City, Fleet, Instance, Scenario, Status
from pam_core.model.calendar import Demand, Route, Stop
from pam_core.text import Text


def along_a_road(**towns):
    """Each id gives (km from the start, demand)."""
    cities = [City(key, key.title(), demand, -10.0, -48 + km / 110) for key, (km, demand) in towns.items()]
    along = np.array([km for km, _ in towns.values()], dtype=float)
    return Instance(cities, abs(along[:, None] - along), name="Road")


def worked_calendar():
    """For the tiny instance: from Alfa to Beta, which also serves Gama, then to Delta and back. Épsilon is left."""
    stops = Stop("b", 12, {"b": 300, "c": 200}), Stop("d", 14, {"d": 700})
    return Calendar(
        scenario=Scenario(),
        fleet=Fleet(bases={"a": 1}, days=30, start="2027-03-02"),
        demand=Demand({"b": 300, "c": 200, "d": 700, "e": 100}, Text("what is left", "o que falta")),
        status=Status.FEASIBLE,
        objective=1200,
        bound=1300,
        km=260.0,
        routes=(Route("a", 260.0, 29, stops),),
    )
