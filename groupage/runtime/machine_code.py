"""Getting the compiled code ready before a run, so that compiling never counts against its time."""

import time
from collections.abc import Callable, Iterable

from groupage import compiling
from groupage.ontology.scenario import Carrier


def needs_machine_code(carriers: Iterable[Carrier]) -> bool:
    return any(v.crewed or v.driver_rules for carrier in carriers for v in carrier.vehicles)


def compile_if_needed(carriers: Iterable[Carrier], tell: Callable[[str], None]) -> float:
    """The seconds that it took. The first run compiles for all later ones, whatever it plans.

    Where nothing can be kept, only a run with crewed vehicles or driver rules has to compile.
    """
    folder = compiling.cache_folder()
    if compiling.is_compiled() or (folder is None and not needs_machine_code(carriers)):
        return 0
    again = "This happens once"
    if folder is None:
        again = "No cache folder can be written, so set NUMBA_CACHE_DIR to have it happen only once"
    tell(
        f"Compiling the router, which takes about 20 s and is not part of any time limit. {again}."
    )
    began = time.monotonic()
    from groupage.carrier.router.warm_up import warm_up

    warm_up()
    compiling.note_compiled()
    return time.monotonic() - began
