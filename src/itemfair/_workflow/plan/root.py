"""Where the Snakefile and the config are: inside an installed package, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).absolute().parents[2]
ROOT = _PACKAGE / "_packaged" if (_PACKAGE / "_packaged").is_dir() else _PACKAGE.parents[1]
