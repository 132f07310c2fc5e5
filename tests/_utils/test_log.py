"""The log level, and progress bars under MNE's settings."""

import json
import logging

import mne
import pytest
import tqdm.asyncio

from mne_complexity._utils.log import logger, progress_bar, use_verbose


@pytest.fixture(params=["environment", "file"])
def set_style(request, tmp_path, monkeypatch):
    file = tmp_path / "mne-python.json"
    monkeypatch.setattr(mne, "get_config_path", lambda: str(file))
    monkeypatch.delenv("MNE_TQDM", raising=False)

    def set_to(style):
        if request.param == "environment":
            file.write_text(json.dumps({"MNE_TQDM": "overruled"}))
            monkeypatch.setenv("MNE_TQDM", style)
        else:
            file.write_text(json.dumps({"MNE_TQDM": style}))

    with mne.use_log_level("info"):
        yield set_to


def test_mne_tqdm_chooses_the_bar(set_style):
    for style, kind in (("tqdm", tqdm.tqdm), ("tqdm.asyncio", tqdm.asyncio.tqdm)):
        set_style(style)
        with progress_bar(1, "") as bar:
            assert type(bar) is kind and not bar.disable
    with mne.use_log_level("warning"):
        assert progress_bar(1, "").disable
    set_style("off")
    assert progress_bar(1, "").disable


@pytest.mark.parametrize("style", ["none", "tqdm.none", "tqdm.utils"])
def test_a_wrong_setting_is_named(set_style, style):
    set_style(style)
    with pytest.raises(ValueError, match=f"MNE_TQDM is '{style}'"):
        progress_bar(1, "")


def test_no_verbose_keeps_the_level_that_the_user_set():
    with mne.use_log_level("error"):
        with use_verbose(None):
            assert logger.getEffectiveLevel() == logging.ERROR
        with use_verbose(True):
            assert logger.getEffectiveLevel() == logging.INFO
        assert logger.getEffectiveLevel() == logging.ERROR
