"""Writing files whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]


def check_target(fname: PathLike, *, overwrite: bool) -> Path:
    """Refuse a path that cannot, or must not, be written."""
    path = Path(fname).expanduser()
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder; give a file name.")
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists. Pass overwrite=True to replace it.")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist.")
    return path


@contextmanager
def atomic_path(fname: PathLike, *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path beside ``fname`` that takes its place on success."""
    path = check_target(fname, overwrite=overwrite)
    # The suffix stays last, as writers choose their format by it.
    scratch = path.with_name(f".{uuid.uuid4().hex}.part{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(check_target(path, overwrite=overwrite))
    finally:
        scratch.unlink(missing_ok=True)
