"""A question about a file, and the manager's answers."""

from collections.abc import Mapping
from dataclasses import dataclass

from pam_core.errors import InputError
from pam_core.text import Text, text

AS_WRITTEN = "as-written"
KEEP = {AS_WRITTEN: Text("The numbers are right: use them as written", "Os números estão certos: usar como estão")}


@dataclass(frozen=True)
class Doubt:
    key: str
    cause: Text
    readings: dict[str, Text]
    """Each way to read the file, by the word that chooses it."""
    likely: str | None = None
    remedy: Text | None = None
    """What to do where the likeliest thing is that the file is the wrong one."""

    def label(self, reading: str) -> Text:
        words = self.readings[reading]
        return text("{words} (likely)", "{words} (provável)", words=words) if reading == self.likely else words

    @property
    def choices(self) -> list[str]:
        return sorted(self.readings, key=lambda reading: reading != self.likely)

    def instructions(self, spelling: str) -> list[Text]:
        """How to give each answer. `spelling` is a format with places for the key and the reading."""
        answers = [
            text("{answer}: {label}.", "{answer}: {label}.", answer=spelling.format(self.key, to), label=self.label(to))
            for to in self.choices
        ]
        return [self.remedy, *answers] if self.remedy else answers


class Unanswered(InputError):
    """Nothing of the file was used. Ask, and read it again with the answer."""

    def __init__(self, doubt: Doubt) -> None:
        super().__init__(doubt.cause, doubt.instructions("--answer {}={}"))
        self.doubt = doubt


class Answers:
    """The answers given for one reading of a file, and the doubts that it raised."""

    def __init__(self, given: Mapping[str, str] | None = None, *, asking: bool = True) -> None:
        """Without `asking`, the file was accepted earlier, and what has no answer stands as written."""
        self.given, self.asking = dict(given or {}), asking
        self.raised: dict[str, Doubt] = {}
        self.offered: list[Doubt] = []
        """Doubts that are not worth stopping for, though the user may know better."""

    def settle(self, doubt: Doubt) -> str:
        self.raised[doubt.key] = doubt
        if self.given.get(doubt.key) in doubt.readings:
            return self.given[doubt.key]
        if self.asking:
            raise Unanswered(doubt)
        return AS_WRITTEN

    @property
    def record(self) -> list[Text]:
        """What was asked and answered, for whoever reads the plan."""
        return [
            text(
                "{cause} The user's answer: {to}.", "{cause} Resposta do usuário: {to}.", cause=doubt.cause, to=reading
            )
            for key, doubt in self.raised.items()
            if (reading := doubt.readings.get(self.given.get(key, "")))
        ]
