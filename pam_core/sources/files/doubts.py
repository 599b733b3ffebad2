"""A question about a file, and the manager's answers."""

from collections.abc import Mapping
from dataclasses import dataclass

from pam_core.errors import InputError
from pam_core.sources.files.cells import quoted
from pam_core.text import Text, fold, listing, text

AS_WRITTEN, ADD, AND = "as-written", "add", "+"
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
    several: bool = False
    """True if readings may be joined by AND."""
    formerly: tuple[str, ...] = ()
    """The keys that settled it in earlier releases."""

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
        if self.several:
            answers.append(Text("To add up some of them, join them with +.", "Para somar alguns, junte-os com +."))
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

    def to(self, doubt: Doubt) -> list[str]:
        """The readings that were chosen. A file's own words may be given as it spells them."""
        given = {slug(str(key)): str(answer) for key, answer in self.given.items()}
        for key in (doubt.key, *doubt.formerly):
            chosen = [slug(reading) for reading in given[slug(key)].split(AND)] if slug(key) in given else []
            if chosen and doubt.readings.keys() >= set(chosen) and (doubt.several or len(chosen) == 1):
                return chosen
        return []

    def settle(self, doubt: Doubt) -> str:
        self.raised[doubt.key] = doubt
        if chosen := self.to(doubt):
            return AND.join(chosen)
        if self.asking:
            raise Unanswered(doubt)
        return AS_WRITTEN

    def pick(self, key: str, cause: Text, titles: list[str], remedy: Text | None = None) -> str:
        """Asks which one of a file's columns is meant."""
        readings = {slug(title): Text(quoted(title), quoted(title)) for title in titles}
        answer = self.settle(Doubt(f"{key}-column", cause, readings, remedy=remedy))
        return next((title for title in titles if slug(title) == answer), titles[0])

    def narrow(self, key: str, cause: Text, totals: Mapping[str, Text], *, listed: bool = True) -> list[str]:
        """Asks whether to add up the parts of a figure or to keep some. `totals` tells the size of each."""
        readings = {ADD: Text("Add them all up", "Somar tudo")}
        for part, size in totals.items() if listed else ():
            name = quoted(part) if part else Text("the empty ones", "os vazios")
            readings.setdefault(slug(part), text("Only {name} ({size})", "Só {name} ({size})", name=name, size=size))
        chosen = self.settle(
            Doubt(key, cause, readings, None if listed else ADD, several=len(readings) > 2, formerly=("repeats",))
        ).split(AND)
        return [part for part in totals if slug(part) in chosen or ADD in chosen]

    @property
    def record(self) -> list[Text]:
        """What was asked and answered, for whoever reads the plan."""
        told = "{cause} The user's answer: {to}.", "{cause} Resposta do usuário: {to}."
        return [
            text(*told, cause=doubt.cause, to=listing(doubt.readings[reading] for reading in chosen))
            for doubt in self.raised.values()
            if (chosen := self.to(doubt))
        ]


def slug(words: str) -> str:
    """As it can be typed in any shell."""
    return fold(words[:200]).replace(" ", "-") or "empty"
