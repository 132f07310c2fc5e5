"""Public EEG datasets, downloaded on demand and kept as BIDS folders."""

from ._fetchers import (
    fetch_dementia_resting,
    fetch_eegbci_rest,
    fetch_eegmat,
    fetch_sleep_edf,
    fetch_srm_resting,
)

__all__ = [
    "fetch_dementia_resting",
    "fetch_eegbci_rest",
    "fetch_eegmat",
    "fetch_sleep_edf",
    "fetch_srm_resting",
]
