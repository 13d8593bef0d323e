"""Philox4x32-10 (Salmon et al., 2011), the generator of NVIDIA's cards.

It is a pure function from a counter and a key to a block of four 32-bit numbers. Here the counter
is (step, 0, thread, 0) and the key is (seed, 0), as in torch.
"""

import numpy as np

from itemfair._arrays import Ints
from itemfair._models.kernels.compiling import helper, kernel

# Words are held in 64 bits, which lets the compiler work on several blocks at once.
_WORD, _BITS = np.uint64(2**32 - 1), np.uint64(32)
_MULTIPLIERS = np.uint64(0xD2511F53), np.uint64(0xCD9E8D57)
_KEY_STEPS = np.uint64(0x9E3779B9), np.uint64(0xBB67AE85)
_ROUNDS = 10
_BYTES = tuple(np.uint64(1 << shift) for shift in (0, 8, 16, 24))


@helper
def _block(seed: int, step: int, thread: int) -> tuple[np.uint64, ...]:
    zero = np.uint64(0)
    a, b, c, d = np.uint64(step), zero, np.uint64(thread), zero
    low_key, high_key = np.uint64(seed), zero
    for _ in range(_ROUNDS):
        first, second = (a & _WORD) * _MULTIPLIERS[0], (c & _WORD) * _MULTIPLIERS[1]
        a, c = (second >> _BITS) ^ b ^ low_key, (first >> _BITS) ^ d ^ high_key
        b, d = second, first
        low_key += _KEY_STEPS[0]
        high_key += _KEY_STEPS[1]
    return a & _WORD, b & _WORD, c & _WORD, d & _WORD


@kernel
def _fill_blocks(seed: int, steps: Ints, threads: Ints, out: Ints) -> None:
    for at in range(len(steps)):
        out[0, at], out[1, at], out[2, at], out[3, at] = _block(seed, steps[at], threads[at])


def blocks(seed: int, steps: Ints, threads: Ints) -> Ints:
    """Four rows, with a column for each step and thread.

    >>> [f"{number:08x}" for number in blocks(0, np.array([0]), np.array([0]))[:, 0]]
    ['6627e8d5', 'e169c58d', 'bc57ac4c', '9b00dbd8']
    """
    out = np.empty((4, len(steps)), np.uint32)
    _fill_blocks(seed, steps, threads, out)
    return out


@helper
def _flag_run(seed: int, step: int, first_thread: int, limit: np.uint64, out: Ints) -> None:
    """For consecutive threads, a word whose four bytes say which numbers are under `limit`."""
    for at in range(len(out)):
        a, b, c, d = _block(seed, step, first_thread + at)
        low = np.uint64(a < limit) * _BYTES[0] | np.uint64(b < limit) * _BYTES[1]
        out[at] = low | np.uint64(c < limit) * _BYTES[2] | np.uint64(d < limit) * _BYTES[3]


@kernel
def flag_rows(
    seed: int,
    first_step: int,
    threads: int,
    limit: int,
    width: int,
    rows: Ints,
    places: Ints,
    out: Ints,
) -> None:
    """out[place] = which numbers of a row are under `limit`, for each of `rows` and `places`.

    The blocks form a matrix with `width` of them in a row. Block q is that of step
    first_step + q // threads and thread q % threads.
    """
    for at in range(len(rows)):
        done = 0
        while done < width:
            step, thread = divmod(rows[at] * width + done, threads)
            stop = min(width, done + threads - thread)
            _flag_run(seed, first_step + step, thread, np.uint64(limit), out[places[at], done:stop])
            done = stop
