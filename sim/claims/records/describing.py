"""Notes and cautions on what was read, and on what was not."""

import numpy as np
import pandas as pd

from sim.claims.reading.table import quoted
from sim.claims.records import values
from sim.claims.records.columns import Roles
from sim.claims.records.data import outsize
from sim.claims.records.ledger import Account
from sim.claims.records.relations import gives_several_covers, marks_campaigns, might_matter, might_retire
from sim.claims.records.sources import Sources


def describe_unsold(unsold: pd.DataFrame, sources: Sources) -> None:
    if unsold["count"].sum():
        table = (sources.unit_list or sources.claims).table
        table.caution(
            f"{values.listed(table, unsold['line'].to_numpy(np.int64))}: "
            f"{values.counted(unsold['count'].sum(), 'unit')} with no sale date, left out as not yet sold. "
            "If they are in use, the forecast "
            "is wrong: fill the dates in, or name a column to fall back on, "
            "as in --column sale_date=NAME,OTHER."
        )


def describe_claims(claims: pd.DataFrame, roles: Roles, account: Account, usage_limit: float | None) -> None:
    table = roles.table
    if claims["open"].any():
        account.enter("of which open", claims[claims["open"]])
        table.note(
            f"Open claims ({claims['open'].sum():,}) are counted as received, at their present amounts. "
            "What is still owed on them is no part of the reserve."
        )
    if "received_date" not in roles.found and ("claim_id" in roles or "status" in roles):
        table.caution(
            f"{table.name} has no date of receipt, so every repair made counts as received. If claims come "
            "in late, the forecast is too low: add that date, or give an --as-of by which all are in. "
            "If they do not, say --column received_date=."
        )
    if account.priced:
        uncosted = claims["line"][claims["cost"].isna()].to_numpy()
        table.note_rows(uncosted, "Claims with no cost count as failures, at the mean cost")
        if (huge := outsize(claims["cost"].to_numpy(float))).any():
            table.caution(
                f"{values.listed(table, claims['line'][huge].to_numpy())}: an amount as high as "
                f"{claims['cost'].max():,.2f}, where no other claim passes "
                f"{claims['cost'][~huge].max():,.2f}. Its like is forecast to recur. If it is a slip, or is "
                "reserved apart, take it out."
            )
    if usage_limit and (over := claims["usage"] > usage_limit).any():
        where = values.listed(table, claims["line"][over].to_numpy())
        text = f"{where}: {over.mean():.1%} of the claims are past the usage limit, and count as paid."
        table.caution(f"{text} Check --usage-limit.") if over.mean() > 0.02 else table.note(text)


def describe_columns(sources: Sources) -> None:
    splitting = (sources.claims_by, sources.units_by)
    for roles in filter(None, (sources.claims, sources.unit_list)):
        table, harmless = roles.table, []
        read = [
            f"{role} from {', '.join(quoted(c.name) for c in each)}"
            for role, each in roles.found.items()
            if each
        ]
        table.notes.insert(0, f"Read {'; '.join(read)}.")
        for column in (column for column in roles.free() if column not in splitting):
            if roles is sources.claims:
                role = might_matter(column, roles)
            else:
                role = "retired_date" if might_retire(column, roles) else None
            if gives_several_covers(column, roles):
                table.caution(
                    f"The column {quoted(column.name)} of {table.name} suggests covers of several lengths, "
                    "but every unit is given that of --cover. Forecast each length from files of its own."
                )
            elif roles is sources.claims and marks_campaigns(column):
                table.caution(
                    f"The column {quoted(column.name)} of {table.name} marks recalls or campaigns, which are "
                    "forecast to go on like other claims. If they are reserved apart, take their lines out."
                )
            elif role and role not in table.options.columns:
                table.caution(
                    f"The column {quoted(column.name)} of {table.name} is not used, and could change the "
                    f"answer. If it gives the {role}, say --column {role}=NAME."
                )
            else:
                harmless.append(quoted(column.name))
        if harmless:
            table.note(f"Columns not used: {', '.join(harmless[:20])}{', ...' * (len(harmless) > 20)}.")
