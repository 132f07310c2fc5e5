"""The source files that compiled code is made from.

The package imports this module first, to note the state of the files before Python
reads any of them.
"""

import functools
import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parents[2]
#: Kernels, and all the functions and constants that they use, lie in these folders.
FOLDERS = ("_kernels", "_engine", "measures", "simulation")
FILES = sorted(file for name in FOLDERS for file in (PACKAGE / name).rglob("*.py"))


def _stamp(file: Path) -> tuple[int, int] | None:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


_STAMPS = {file: _stamp(file) for file in FILES}


def source_hash() -> str:
    """Hash the files, or raise an error if they have changed since the import.

    After an upgrade a running process may hold a mix of old and new modules, which
    neither version's hash describes.
    """
    digest = _hash_files()
    if any(_stamp(file) != stamp for file, stamp in _STAMPS.items()):
        raise RuntimeError("the package's files have changed since it was imported")
    return digest


@functools.cache
def _hash_files() -> str:
    digest = hashlib.sha256()
    for file, stamp in _STAMPS.items():
        if stamp is not None:  # not a dangling link, as an editor's lock file is
            digest.update(file.relative_to(PACKAGE).as_posix().encode())
            digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()
