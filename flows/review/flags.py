"""What a review finds."""

from typing import Literal, NamedTuple

Kind = Literal[
    "seam", "disagreement", "lost_model", "late_series", "surprise", "outlook_change", "implausible", "improbable_view"
]


class Flag(NamedTuple):
    kind: Kind
    subject: str
    """The id of a series, an indicator or a model."""
    message: str
    """A whole sentence that names its subject in words, and then says what to check."""

    def __str__(self) -> str:
        return self.message
