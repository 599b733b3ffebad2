"""What the manager sets for the defence of a plan."""

from dataclasses import asdict, dataclass
from typing import Any

from pam_core.errors import InputError
from pam_core.model.instance import is_within
from pam_core.text import Text, text

_LABELS = {"tolerance": Text("Tolerance", "Tolerância"), "least_use": Text("Least use", "Uso mínimo")}


@dataclass(frozen=True, kw_only=True)
class Choices:
    tolerance: float = 0.1
    """The share of a plan's merit that an alternative may give up."""
    least_use: float = 0.5
    """A new unit that does less than this share of its capacity is little used."""

    def __post_init__(self) -> None:
        for name, label in _LABELS.items():
            value = getattr(self, name)
            if not is_within(value, 0, 1):
                raise InputError(
                    text(
                        "{label} must be a share from 0 to 1, such as 0.1, not {value}.",
                        "{label}: use uma fração de 0 a 1, como 0.1, e não {value}.",
                        label=label,
                        value=str(value),
                    )
                )
            object.__setattr__(self, name, float(value))

    def to_dict(self) -> dict[str, Any]:
        """JSON-ready; `Choices(**values)` reads it back."""
        return asdict(self)
