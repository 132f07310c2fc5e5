"""Every file of each dataset, with its subject and its hash.

The hashes are the sources' own: PhysioNet's checksum lists (for eegmmidb, as
MNE-Python ships it) and the tagged versions of the OpenNeuro datasets. The ages and
sexes of Sleep-EDF are those of its subject table, as MNE-Python ships it.
"""
