"""Figures that take more than one result. Single results have ``plot`` methods."""

import lazy_loader

# Lazy, so that a topomap does not load what the other figures need.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
