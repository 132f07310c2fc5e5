"""Finding the sets of channels whose activity has structure in time.

The signatures are those of Ugail and Howard (2025), arXiv:2512.10972, section 4.2.
"""

from ._rank import rank_subsystems
from ._signatures import (
    predictive_information,
    state_space_exploration,
    temporal_complexity,
)

__all__ = [
    "predictive_information",
    "rank_subsystems",
    "state_space_exploration",
    "temporal_complexity",
]
