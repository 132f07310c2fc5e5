"""The results of ``compute_complexity``: labelled values, tables and files."""

from ._complexity import Complexity, grand_average
from ._epochs import EpochsComplexity
from ._read import read_complexity

__all__ = ["Complexity", "EpochsComplexity", "grand_average", "read_complexity"]
