"""How large an input may be. Each limit lies well above real use, and past one the input is refused."""

MAX_FILE_BYTES = 2_000_000  # of a scenario file
MAX_NESTING = 30
MAX_VALUES = 100_000  # in a scenario, each use of a YAML alias counted in full
MAX_TEXT_LENGTH = 1_000  # of a name or an expression
MAX_EXPRESSION_DEPTH = 100
MAX_MAGNITUDE = 1e50  # keeps the fourth moment of a cost within a float
MIN_MAGNITUDE = 1e-50  # of a number that must be above 0, and so may be divided by
MAX_COMPONENTS = 2_000
MAX_MEMBERS = 100  # of one subsystem, mixture or set of competing risks
MAX_TABLE_AGES = 100  # of a piecewise life
MAX_RULES = 100  # in one list
MAX_STAGES = 100
MAX_FLEET_SIZE = 100_000
MAX_UNCERTAIN = 1_000
MAX_EVENTS_PER_UNIT = 100_000
MAX_GRID_POINTS = 100_000
