"""Grades normal and lognormal estimators against a high-precision reference."""

import sys

from lognorm_audit.aliases import AliasImporter

__version__ = "0.2.0"

sys.meta_path.append(AliasImporter())
