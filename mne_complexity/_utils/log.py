"""Messages, warnings and progress bars, all governed by MNE's log level."""

import importlib
import logging
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import mne

from .console import printable
from .files import read_json


class _Logger(logging.LoggerAdapter[logging.Logger]):
    """MNE's logger, with lines that its console or its file can hold."""

    def process(self, msg: Any, kwargs: Any) -> tuple[str, Any]:
        for handler in self.logger.handlers:
            msg = printable(str(msg), getattr(handler, "stream", None))
        return msg, kwargs


logger = _Logger(logging.getLogger("mne"))


def use_verbose(verbose: bool | str | int | None) -> AbstractContextManager[Any]:
    """Apply a function's ``verbose``, where None keeps the present level."""
    # Given None, MNE 1.11 would go back to the level in its configuration.
    return nullcontext() if verbose is None else mne.use_log_level(verbose)


def warn(message: str) -> None:
    """Give a RuntimeWarning that points at the user's own line."""
    message, _ = logger.process(printable(message, sys.stderr), {})  # MNE may log it
    mne.utils.warn(message, ignore_namespaces=("mne", "mne_complexity"))


@contextmanager
def ignore_warnings(pattern: str) -> Iterator[None]:
    """Drop some of MNE's warnings, which it also logs if its log goes to a file."""

    def is_wanted(record: logging.LogRecord) -> bool:
        return not re.match(pattern, record.getMessage())

    logger.logger.addFilter(is_wanted)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", pattern)
            yield
    finally:
        logger.logger.removeFilter(is_wanted)


def progress_bar(total: float, description: str, **options: Any) -> Any:
    """Make a tqdm bar that shows only once the work has taken two seconds."""
    style = "off" if logger.getEffectiveLevel() > logging.INFO else _bar_style()
    tqdm = _import_tqdm("tqdm" if style == "off" else style)
    options |= {"delay": 2, "leave": False, "disable": style == "off"}
    return tqdm(total=total, desc=description, **options)


def _bar_style() -> str:
    """Give the setting MNE_TQDM, without the file lock of ``mne.get_config``."""
    if "MNE_TQDM" in os.environ:
        return os.environ["MNE_TQDM"]
    return str(read_json(Path(mne.get_config_path())).get("MNE_TQDM", "tqdm.auto"))


def _import_tqdm(module: str) -> Any:
    if module.partition(".")[0] == "tqdm":
        with suppress(ImportError, AttributeError):
            return importlib.import_module(module).tqdm
    raise ValueError(
        f"MNE_TQDM is {module!r}. Set it to 'off', or to a module of tqdm that can be "
        "imported, such as 'tqdm.auto'."
    )


def list_names(names: Any, most: int = 6) -> str:
    """Join names for a message, cutting a long list short."""
    names = [str(name) for name in names]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
