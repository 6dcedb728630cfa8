"""Lifetimes, described by their cumulative hazard so that very old parts do not underflow."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class Life(ABC):
    """A positive random life. Methods take numbers or arrays."""

    @abstractmethod
    def cumulative_hazard(self, age: ArrayLike) -> Array:
        """Minus the logarithm of the survival probability."""

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Array:
        """The failure intensity of a part that has reached `age`."""


@dataclass(frozen=True)
class Weibull(Life):
    """Survival exp(−(age / scale) ** shape)."""

    scale: float
    shape: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        return (np.asarray(age, dtype=float) / self.scale) ** self.shape

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return self.shape / self.scale * (np.asarray(age, dtype=float) / self.scale) ** (self.shape - 1)
