"""Tables 1–5 and Figures 1 and 3–7 of Wang, Xie & Li (2019). Figures 2 and 8 are block diagrams."""

from collections.abc import Iterator

from experiments.reproduce.exhibits import Chart, Table
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.wang_xie_li_2019.charts import CHARTS
from experiments.reproduce.wang_xie_li_2019.tables import tables

CITATION = (
    "Wang, Xie & Li (2019), On optimal upgrade strategy for second-hand multi-component systems sold "
    "with warranty"
)


def exhibits(simulate: Simulator) -> Iterator[Table | Chart]:
    yield from tables(simulate)
    yield from CHARTS
