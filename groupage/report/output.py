"""Write a plan's files to its folder, and read back what explanations are told from.

A run checks its folder before it starts, so the writers are imported only when they are needed.
"""

import gzip
import io
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Final, NamedTuple

import msgspec
from msgspec.structs import replace

from groupage.forking import aside
from groupage.ontology.errors import GroupageError, InputError
from groupage.ontology.plan import Plan
from groupage.ontology.record import Record
from groupage.ontology.scenario import Location, Order, Scenario, Settings
from groupage.report import out_folder
from groupage.report.file_names import (
    ACTIVITIES,
    CHANGES,
    ESSENTIAL,
    FILES,
    OPTIONAL,
    ORDERS,
    PLAN,
    RECORD,
    STATEMENTS,
    TRIPS,
    WORKBOOK,
)
from groupage.report.results import Results

FORKING_FROM: Final = 300
"""With fewer orders, the files are written before a second process would have got going."""
MOST_HELPERS: Final = 3
"""More would only wait for the slowest file."""
STORIES_AT_ONCE: Final = 500

RECORD_FORMAT: Final = 1
"""Raise it when a stored struct changes in any way but a new field with a default."""


class Outputs(NamedTuple):
    settings: Settings
    locations: tuple[Location, ...]
    orders: tuple[Order, ...]
    plan: Plan
    record: Record


class _Versioned(msgspec.Struct):
    format: int


class _Stored(_Versioned):
    settings: Settings
    locations: tuple[Location, ...]
    orders: tuple[Order, ...]
    plan: Plan
    record: Record


def check_out_folder(out: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Raise InputError if a plan cannot go there, or would replace a file of the user's.

    `inputs` are the files that the run reads, such as a workbook or the day's orders.
    """
    out_folder.check_folder(out, ESSENTIAL, _is_replaceable, "plan", filter(None, inputs))


def write_outputs(
    out: Path,
    settings: Settings,
    locations: Sequence[Location],
    orders: Sequence[Order],
    plan: Plan,
    record: Record,
    scenario: Scenario | None = None,
    vet: Callable[[], None] = lambda: None,
) -> Results:
    """No file is replaced until all are written, and plan.json last. The statements follow it.

    `scenario` is as for `Results`. Nothing is written if `vet` raises an error.
    """
    from groupage.report.statement_files import replace_statements
    from groupage.report.writers import plan_writers, statements

    check_out_folder(out)
    large = len(orders) >= FORKING_FROM
    stored = _Stored(RECORD_FORMAT, settings, tuple(locations), tuple(orders), plan, record)

    def vetted_record() -> bytes:
        vet()
        return _pack(stored)

    with aside(vetted_record, large) as packed:
        try:
            results = Results(settings, locations, orders, plan, scenario)
            writers = plan_writers(results, record)
        finally:
            # If the plan is invalid, that explains any other error.
            content = packed()
    writers[RECORD] = lambda file: file.write_bytes(content)
    for name in (*OPTIONAL, CHANGES):
        if name in writers and out_folder.is_foreign(out / name, _is_replaceable):
            del writers[name]
            warnings.warn(
                f"{out / name} is not from an earlier plan, so it was left as it is. "
                f"Move it to get this plan's {name}.",
                stacklevel=2,
            )
    # Windows locks what Excel has open, so those files go first: then nothing is replaced.
    first = [name for name in (WORKBOOK, TRIPS, ORDERS, ACTIVITIES, CHANGES) if name in writers]
    order = [*first, *(name for name in writers if name not in (*first, PLAN)), PLAN]
    with aside(lambda: statements(results), large) as texts:
        out_folder.replace_files(out, writers, order, MOST_HELPERS if large else 0)
        try:
            replace_statements(out / STATEMENTS, texts())
        except (GroupageError, OSError) as error:
            warnings.warn(f"{out / STATEMENTS} lacks this plan's statements. {error}", stacklevel=2)
    if record.revision is None and not out_folder.is_foreign(out / CHANGES, _is_replaceable):
        # It would pass for this plan's.
        with suppress(OSError):
            (out / CHANGES).unlink()
    return results


def read_outputs(out: Path) -> Outputs:
    """`out` is the folder of a plan, or one of the plan's files."""
    file = (out.parent if out.name in FILES and out.is_file() else out) / RECORD
    try:
        text = gzip.decompress(file.read_bytes())
        version = msgspec.json.decode(text, type=_Versioned).format
        if version != RECORD_FORMAT:
            raise InputError(
                f"{file} has format {version}, and this Groupage reads format {RECORD_FORMAT}. "
                "Use the version that wrote it, or plan again."
            )
        stored = msgspec.json.decode(text, type=_Stored)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"There is no {file}. Name the folder that `groupage plan --out` wrote."
        ) from None
    except (OSError, EOFError, zlib.error, msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{file} cannot be read ({error}). Plan again to replace it.") from error
    return Outputs(stored.settings, stored.locations, stored.orders, stored.plan, stored.record)


def _is_replaceable(file: Path) -> bool:
    from groupage.report.writers import is_replaceable

    return is_replaceable(file)


def _pack(stored: _Stored) -> bytes:
    """The stories are most of it, and are compressed a few at a time to spare memory."""
    # No JSON holds this byte, so it marks their place.
    marked = replace(stored, record=replace(stored.record, stories=msgspec.Raw(b"\0")))
    before, after = msgspec.json.encode(marked).split(b"\0")
    stories, packed, comma = iter(stored.record.stories.items()), io.BytesIO(), b""
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1, mtime=0) as file:
        file.write(before + b"{")
        while some := dict(islice(stories, STORIES_AT_ONCE)):
            file.write(comma + msgspec.json.encode(some)[1:-1])
            comma = b","
        file.write(b"}" + after)
    return packed.getvalue()
