"""The one exception that bad input raises."""


class InputError(Exception):
    """A scenario, data file or argument cannot be used. The message names the place and the cause."""
