"""Silence for scenarios that the user did not write."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def no_notices() -> Iterator[None]:
    """Cautions about an altered copy would mislead the user."""
    logger, mute = logging.getLogger("sim"), logging.Filter("nothing")
    logger.addFilter(mute)
    try:
        yield
    finally:
        logger.removeFilter(mute)
