"""Frozen data: the instance, the settings and the answers. The names that every layer uses are imported from here."""

# ruff: noqa: F401
from pam_core.model.answer import Answer, Assignment, Diagnosis, Fix, Status, StopReason, tally
from pam_core.model.budget import Budget
from pam_core.model.calendar import Calendar
from pam_core.model.fleet import Fleet
from pam_core.model.instance import City, Instance, Measure, Source
from pam_core.model.investment import Criterion, Investment
from pam_core.model.plan import Plan
from pam_core.model.scenario import Formulation, Scenario, Solver
from pam_core.model.settings import Settings
from pam_core.model.spending import Spending
