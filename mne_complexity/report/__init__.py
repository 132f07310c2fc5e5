"""HTML pages of results, made with :class:`mne.Report`."""

from ._recording import make_report

__all__ = ["make_report"]
