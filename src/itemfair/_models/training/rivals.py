"""The weights of the rival epochs, which wait on disk until training ends.

Most epochs that are rivals for a while are outrun later, and writing weights costs far less than
ranking with them.
"""

import logging
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import torch

from itemfair._files.writing.atomic import replacing

Weights = Mapping[str, torch.Tensor]
MOST_RIVALS = 50
_MOST_BYTES = 2_000_000_000
_FEWEST_RIVALS = 3  # the first, the last and the strongest
log = logging.getLogger(__name__)


def cap_for(weights: Weights) -> int:
    size = sum(value.numel() * value.element_size() for value in weights.values())
    return max(_FEWEST_RIVALS, min(MOST_RIVALS, _MOST_BYTES // max(size, 1)))


def _file(folder: Path, epoch: int) -> Path:
    return folder / f"{epoch}.weights"


def keep_only(folder: Path, epochs: list[int], at_hand: Mapping[int, Weights]) -> None:
    """Make the folder hold these epochs. Those that are not `at_hand` are there already."""
    for path in set(folder.glob("*")) - {_file(folder, epoch) for epoch in epochs}:
        path.unlink(missing_ok=True)
    for epoch in at_hand.keys() & epochs:
        with replacing(_file(folder, epoch)) as temporary:
            torch.save(at_hand[epoch], temporary)


def stored(folder: Path, epochs: list[int]) -> Iterator[tuple[int, Weights]]:
    for epoch in epochs:
        try:
            with zipfile.ZipFile(_file(folder, epoch)) as archive:
                if damaged := archive.testzip():  # torch writes checksums, but reads none
                    raise zipfile.BadZipFile(f"{damaged} fails its checksum")
        except (OSError, zipfile.BadZipFile) as error:
            log.warning("The rival epoch %d is not recorded: %s", epoch, error)
        else:
            yield epoch, torch.load(_file(folder, epoch), map_location="cpu", weights_only=True)
