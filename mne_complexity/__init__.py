"""Complexity of EEG and MEG recordings, as an MNE-Python plugin."""
