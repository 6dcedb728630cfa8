"""What every part of a scenario shares."""

from pydantic import BaseModel, ConfigDict


class Frozen(BaseModel):
    """An immutable part of a scenario that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True)
