"""What every result can do."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(ABC):
    """The answer of a study. It prints as text, displays in Jupyter and plots."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""

    def plot(self) -> "Figure":
        """The result's main figure."""
        from sim.rendering.figures import plot

        return plot(self)

    def _repr_html_(self) -> str:
        from sim.rendering.html import fragment

        return fragment(self)

    def __str__(self) -> str:
        from sim.rendering.terminal import text

        return text(self)
