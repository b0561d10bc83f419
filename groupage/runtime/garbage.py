"""The garbage collector's setting for a process of our own. A library call leaves it alone."""

import atexit
import gc


def collect_rarely() -> None:
    """A large negotiation makes millions of objects and hardly any garbage in cycles."""
    gc.set_threshold(100_000, 50, 100)
    # Python would otherwise search them all once more as it ends.
    atexit.register(gc.freeze)
