"""The report on a `Defence` alone, as `pam defend` gives it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pam_core.questions.defending.defence import PlanDefence
from pam_core.report.defending import comparisons
from pam_core.report.defending.sections import sheets, standalone_sections
from pam_core.report.document import Printed, Section
from pam_core.report.exports.spreadsheets import workbook_file
from pam_core.report.tables import Table
from pam_core.text import Language


@dataclass(frozen=True, eq=False)
class DefenceReport:
    """Only the analyses. To have them inside the answer's own report, give the defence to `api.report_for`."""

    defence: PlanDefence
    language: Language = "en"

    @cached_property
    def sections(self) -> list[Section]:
        """Empty if nothing was analysed and there is nothing to warn of."""
        return standalone_sections(self.defence, self.language)

    def tables(self) -> dict[str, Table]:
        return {section.key: section.table for section in self.sections if section.table}

    def printed(self) -> Iterator[Printed]:
        for section in self.sections:
            yield f"== {section.title(self.language)}"
            yield from (*section.paragraphs, *section.bullets)
            yield from (section.table if section.table and section.table.rows else None, "")

    def to_json(self) -> dict[str, Any]:
        defence = self.defence
        found = comparisons.lettered(defence.alternatives) if defence.alternatives else {}
        return {
            "plan": defence.answer.result.to_dict(),
            "why_not": {asked.city.id: asked.other and asked.other.result.to_dict() for asked in defence.why_not},
            "alternatives": [
                {"merit": each.merit.value, "proven": each.proven, "plan": each.answer.result.to_dict()}
                for each in found.values()
            ],
            "sections": [
                {
                    "title": section.title(self.language),
                    "text": [line(self.language) for line in (*section.paragraphs, *section.bullets)],
                    "columns": section.table.columns if section.table else [],
                    "rows": section.table.rows if section.table else [],
                }
                for section in self.sections
            ],
        }

    def workbook(self) -> bytes:
        return workbook_file(sheets(self.sections, self.language), self.language)
