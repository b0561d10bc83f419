"""Arrays of records, from rows or from columns. Fields that are not named are 0."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from groupage.schedule.forward_pass import Rows


def table(dtype: np.dtype[Any], rows: Sequence[Mapping[str, Any]]) -> Rows:
    """There is at least one row, and all name the same fields."""
    return columns(dtype, **{name: [row[name] for row in rows] for name in rows[0]})


def columns(dtype: np.dtype[Any], **fields: Any) -> Rows:
    records = np.zeros(len(next(iter(fields.values()))), dtype)
    for name, values in fields.items():
        records[name] = values
    return records
