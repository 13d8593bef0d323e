"""Where `_datasets/prepare.py` finds `Known`."""

from itemfair._files.table.kinds import Known

__all__ = ["Known"]
