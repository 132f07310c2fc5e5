"""Sphinx settings. ``MNE_COMPLEXITY_DOC_ONLINE=1`` adds what needs the internet."""

import os
from pathlib import Path

import mne_complexity

online = os.environ.get("MNE_COMPLEXITY_DOC_ONLINE") == "1"

project = "mne-complexity"
author = "the mne-complexity developers"
copyright = f"2026, {author}"
version = release = mne_complexity.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.intersphinx",
    "sphinx-mathjax-offline",
    "numpydoc",
    "sphinx_gallery.gen_gallery",
]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
default_role = "py:obj"
rst_prolog = ".. include:: /measured.txt\n"

autodoc_typehints = "none"
numpydoc_class_members_toctree = False
numpydoc_show_class_members = False
intersphinx_mapping = {"mne": ("https://mne.tools/stable", None)} if online else {}

sphinx_gallery_conf = {
    "examples_dirs": "../tutorials",
    "gallery_dirs": "auto_tutorials",
    # The last two download gigabytes.
    "filename_pattern": r"\d\d_\w+\.py$" if online else r"0[1-8]_\w+\.py$",
    "within_subsection_order": "FileNameSortKey",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "remove_config_comments": True,
    "ignore_repr_types": r"matplotlib",
    "image_srcset": ["2x"],
    "default_thumb_file": str(Path(__file__).parent / "_static/not-run.png"),
}

html_theme = "pydata_sphinx_theme"
html_title = project
html_static_path = ["_static"]
html_css_files = ["style.css"]
html_show_sourcelink = False
html_sidebars = {"install": [], "api": []}
html_theme_options = {"navigation_with_keys": False, "show_toc_level": 2}
html_context = {"default_mode": "light"}
