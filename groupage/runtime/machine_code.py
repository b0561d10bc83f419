"""Getting the compiled code ready before a run, so that compiling never counts against its time."""

import subprocess
import sys
import time
from collections.abc import Callable, Collection, Iterable
from importlib import import_module
from typing import Final

from groupage import compiling
from groupage.compiling import Unit
from groupage.ontology.scenario import Carrier

_WARM_UPS: Final[dict[Unit, str]] = {
    "router": "groupage.carrier.router.warm_up",
    "clearing": "groupage.market.clearing.warm_up",
}
EVERYTHING: Final = tuple(_WARM_UPS)


def units_for(carriers: Iterable[Carrier], auction_only: bool = False) -> list[Unit]:
    """The router also holds the driver rules. The clearing is for hired and timetabled vehicles."""
    vehicles = [vehicle for carrier in carriers for vehicle in carrier.vehicles]
    if auction_only:
        timed = any(one.driver_rules or one.shift or one.tariff.per_day for one in vehicles)
        return ["router"] if timed else []
    needed: dict[Unit, bool] = {
        "router": any(one.crewed or one.driver_rules for one in vehicles),
        "clearing": not all(one.crewed for one in vehicles),
    }
    return [unit for unit in needed if needed[unit]]


def compile_if_needed(
    carriers: Iterable[Carrier], tell: Callable[[str], None], auction_only: bool = False
) -> float:
    """What a plan with these carriers needs. It returns the seconds that it took."""
    return compile_units(units_for(carriers, auction_only), tell)


def compile_units(units: Collection[Unit], tell: Callable[[str], None]) -> float:
    """Those that no earlier run has compiled, side by side if the result can be kept."""
    if not (missing := [unit for unit in units if not compiling.is_compiled(unit)]):
        return 0
    kept, again = compiling.cache_folder() is not None, "This happens once"
    if not kept:
        again = "No cache folder can be written, so set NUMBA_CACHE_DIR to have it happen only once"
    names = " and ".join(f"the {unit}" for unit in missing)
    tell(f"Compiling {names}, which takes about 30 s and is not part of any time limit. {again}.")
    began = time.monotonic()
    helpers = [
        subprocess.Popen([sys.executable, "-P", "-m", __name__, unit], stderr=subprocess.DEVNULL)
        for unit in (missing[1:] if kept else ())
    ]
    try:
        _compile(missing[0])
        for helper in helpers:
            helper.wait()
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()
    # Whatever kept a helper from its work shows itself here.
    for unit in missing:
        _compile(unit)
    return time.monotonic() - began


def _compile(unit: Unit) -> None:
    if not compiling.is_compiled(unit):
        import_module(_WARM_UPS[unit]).warm_up()
        compiling.note_compiled(unit)


if __name__ == "__main__":
    _compile(next(unit for unit in EVERYTHING if unit == sys.argv[1]))
