"""Counter-based random numbers: a draw is a pure function of its key, unit and index.

The generator is SplitMix64 (Steele, Lea & Flood 2014), twice: a key's sequence gives each unit a seed, and
that seed's sequence gives the unit's draws. Either can be entered at any position.
"""

import hashlib
import json

import numpy as np

from sim.rules.compiling import machine_code

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)


def stream_key(seed: int, purpose: str, *names: str) -> int:
    """The key of one kind of decision, such as the failures of one component."""
    digest = hashlib.blake2b(json.dumps([seed, purpose, *names]).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


@machine_code
def splitmix64(seed: int, index: int) -> int:
    """Output `index` of the sequence. All three are signed, as Numba takes Python's integers to be."""
    bits = np.uint64(seed) + np.uint64(index + 1) * _INCREMENT
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@machine_code
def next_uniform(unit_seed: int, index: int) -> float:
    """A unit's draw `index`, strictly between 0 and 1."""
    top_bits = np.int64(np.uint64(splitmix64(unit_seed, index)) >> np.uint64(12))
    return (float(top_bits) + 0.5) * 2.0**-52


@machine_code
def uniform(key: int, unit: int, index: int) -> float:
    """Draw `index` of `unit` in the stream `key`."""
    return next_uniform(splitmix64(key, unit), index)
