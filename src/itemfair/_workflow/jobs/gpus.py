"""Counting this machine's GPUs without torch, and spreading jobs over them."""

import itertools
import os
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from itemfair._files.writing.locking import lock


def cards() -> int:
    try:
        listing = subprocess.run(["nvidia-smi", "-L"], capture_output=True, text=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return 0
    found = sum(line.startswith("GPU ") for line in listing.stdout.splitlines())
    if (visible := os.getenv("CUDA_VISIBLE_DEVICES")) is None:
        return found
    named = itertools.takewhile(lambda card: card and card[0] != "-", visible.split(","))
    return min(found, len(list(named)))


@contextmanager
def own_card(device: str, folder: Path) -> Iterator[None]:
    """Of several cards, show torch only the one with the first free place."""
    count = cards() if device in ("auto", "cuda") else 0
    if count < 2:
        yield
        return
    names = os.getenv("CUDA_VISIBLE_DEVICES", ",".join(map(str, range(count)))).split(",")
    for place in itertools.count():
        with (folder / f"gpu-{socket.gethostname()}-{place}.lock").open("a") as file:
            if lock(file, wait=False) != "busy":
                os.environ["CUDA_VISIBLE_DEVICES"] = names[place % count]
                yield
                return
