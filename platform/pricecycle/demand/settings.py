"""What the rules decide about the demand model."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class DemandSettings:
    model: Literal["adjusted", "paper"] = "adjusted"
    caution: float = 1.0
    """0 follows the estimate wherever it leads, and 2 is twice as cautious as the default."""
