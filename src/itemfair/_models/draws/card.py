"""Dropout masks and noise as torch draws them on an NVIDIA card, computed on a CPU.

A call shares its elements among the card's threads. Each element depends only on the seed, the
call's first step and its own place, so a part of a mask can be computed without the rest.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from itemfair._arrays import Bools, Floats, Ints
from itemfair._models.kernels.philox import blocks, flag_rows

# 72 multiprocessors of 1,024 threads, as in a Titan RTX. The paper names no card, so this is
# inferred from its scores: see docs/reproduction.md.
CARD_THREADS = 73_728
_THREADS_TOGETHER = 256


def as_uniform(numbers: Any) -> Any:
    """The fractions that 32-bit numbers stand for."""
    return np.float32(numbers) * np.float32(2**-32) + np.float32(2**-33)


@cache
def _lowest_dropped(dropout: float) -> int:
    """The lowest 32-bit number whose fraction is not under 1 - dropout."""
    return bisect_left(range(2**32), np.float32(1 - dropout), key=as_uniform)


@dataclass(frozen=True)
class Call:
    """One call of dropout or of noise, on a matrix. Elements are counted row by row."""

    seed: int
    first_step: int
    shape: tuple[int, int]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def threads(self) -> int:
        return min(CARD_THREADS, math.ceil(self.size / _THREADS_TOGETHER) * _THREADS_TOGETHER)

    @property
    def steps(self) -> int:
        """How far the call moves the card's counter."""
        return math.ceil(self.size / (4 * self.threads))

    def _in_runs(self, elements: Ints, run: int) -> tuple[Ints, Ints]:
        """Each element's block and its place there, when `run` neighbours share a block."""
        block, place = np.divmod(elements, run)
        step, thread = np.divmod(block, self.threads)
        return blocks(self.seed, self.first_step + step, thread), place

    def _in_turns(self, elements: Ints) -> tuple[Ints, Ints]:
        """The same, when the threads take an element each in turn."""
        turn, thread = np.divmod(elements, self.threads)
        step, place = np.divmod(turn, 4)
        return blocks(self.seed, self.first_step + step, thread), place

    def kept_at(self, elements: Ints, dropout: float) -> Bools:
        """Whether dropout keeps each of these elements."""
        if self.size % 2:
            numbers, place = self._in_turns(elements)
        else:
            numbers, place = self._in_runs(elements, 2 if self.size % 4 else 4)
        kept: Bools = numbers[place, np.arange(len(place))] < _lowest_dropped(dropout)
        return kept

    def write_kept(self, dropout: float, rows: Ints, places: Ints, out: Bools) -> None:
        """Write these rows of the mask to those `places` of `out`, which may be wider."""
        width = self.shape[1]
        if dropout == 0:
            out[places, :width] = True
        elif width % 4:
            elements = (rows[:, None] * width + np.arange(width)).ravel()
            out[places, :width] = self.kept_at(elements, dropout).reshape(-1, width)
        else:  # the same mask, many times faster
            source = self.seed, self.first_step, self.threads, _lowest_dropped(dropout)
            flag_rows(*source, width // 4, rows, places, out.view(np.uint32))

    def kept(self, dropout: float, rows: slice = slice(None)) -> Bools:
        wanted = np.arange(*rows.indices(self.shape[0]))
        out = np.empty((len(wanted), self.shape[1]), bool)
        self.write_kept(dropout, wanted, np.arange(len(wanted)), out)
        return out

    def normal(self) -> Floats:
        """Standard normal noise. Each pair of a block's numbers gives two values (Box-Muller)."""
        columns = np.arange(self.size)
        numbers, place = self._in_turns(columns)
        pair = place - place % 2
        radius = np.sqrt(-2 * np.log(as_uniform(numbers[pair, columns])))
        angle = np.float32(2 * np.pi) * as_uniform(numbers[pair + 1, columns])
        noise: Floats = radius * np.where(place % 2, np.cos(angle), np.sin(angle))
        return noise.reshape(self.shape)


@dataclass
class Card:
    """A card's generator: its seed, and the counter at which the next call starts."""

    seed: int
    counter: int = 0

    def call(self, rows: int, columns: int, draws: bool = True) -> Call:
        """The next call. Dropout at a rate of 0 `draws` nothing, and leaves the counter alone."""
        call = Call(self.seed, self.counter, (rows, columns))
        if draws:
            self.counter += call.steps
        return call
