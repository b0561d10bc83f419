"""Random numbers for compiled searches. Each keeps its own generator, so threads cannot disturb it.

The generator's state is the field `random` of the record that is passed.
"""

from typing import Any

from groupage.compiling import inner


@inner
def random(generator: Any) -> float:
    """From 0 to below 1."""
    generator.random = generator.random * 6364136223846793005 + 1442695040888963407
    return float(((generator.random >> 33) & 0x7FFFFFFF) / 2**31)


@inner
def below(generator: Any, count: int) -> int:
    return int(random(generator) * count)
