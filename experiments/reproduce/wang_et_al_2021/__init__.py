"""Tables 3 and 4 and Figures 5–9 of Wang et al. (2021). Figures 1–4 are sketches."""

from collections.abc import Iterator

from experiments.reproduce.exhibits import Chart, Table
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.wang_et_al_2021.charts import CHARTS
from experiments.reproduce.wang_et_al_2021.tables import tables

CITATION = (
    "Wang, Dong, Cheng, Rong & Wang (2021), Optimization of extended warranty cost for multi-component "
    "products with failure interaction"
)


def exhibits(simulate: Simulator) -> Iterator[Table | Chart]:
    yield from tables(simulate)
    yield from CHARTS
