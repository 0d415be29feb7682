"""Sphinx settings for the manual."""

import sys
from importlib.metadata import version as installed_version
from importlib.resources import files
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "rankmetric"
author = ""
release = installed_version("rankmetric")

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinxcontrib.bibtex",
    "rankmetric.sphinxext",
    "generated",
    "stray_markup",
]
exclude_patterns = ["_build"]
bibtex_bibfiles = ["references.bib"]
bibtex_default_style = "plain"

autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_param = napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

# A link to one of the package's names must resolve. Other libraries' classes are not linked.
nitpicky = True
nitpick_ignore_regex = [("py:(class|exc|obj)", r"(?!rankmetric\.).*")]

html_theme = "furo"
html_title = "rankmetric"
html_show_copyright = False
# MathJax and its fonts come from a wheel. That wheel's own extension would forbid parallel builds.
html_static_path = ["_static", str(files("sphinx-mathjax-offline") / "static")]
html_css_files = ["manual.css"]
mathjax_path = "mathjax/tex-chtml.js"

# Docstrings hold Greek letters and mathematical signs, which pdflatex does not read.
latex_engine = "xelatex"
latex_use_xindy = False
latex_domain_indices = False
latex_elements = {"extraclassoptions": "openany,oneside", "figure_align": "H", "printindex": ""}
