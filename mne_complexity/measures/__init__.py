"""Each measure as a plain function of arrays, with time on the last axis."""

import lazy_loader

# Lazy, because the measures load numba. The names are listed in __init__.pyi.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
