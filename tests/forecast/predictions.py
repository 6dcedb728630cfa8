"""How near a prediction must be to the truth."""

import numpy as np


def standard_error(prediction):
    """A 90% interval spans 3.29 of them."""
    return np.ptp(prediction.interval) / 3.29


def near(prediction, truth):
    return abs(prediction.mean - truth) < 4 * standard_error(prediction)
