"""XMPP addresses: their one true spelling, and how names in free text become addresses."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count


def normalised(address: str) -> str:
    """The bare JID as servers spell it: `Émile@Example.org` is `émile@example.org`.

    Raises ValueError if it is no JID.
    """
    if re.fullmatch(r"[a-z0-9._-]{1,255}@([a-z0-9]+\.)*[a-z0-9]+", address):
        return address
    # Importing it is slow, and most commands see only plain addresses.
    from slixmpp import JID

    return str(JID(address.removesuffix(".")).bare)


def local_parts(names: Iterable[str], in_use: Iterable[str] = ()) -> dict[str, str]:
    """Each name as it can stand before the @ of an address, or name a folder. No two are alike."""
    plain = {name: _plain(name) for name in names}
    taken = set(in_use)
    parts = {name: name for name in plain if plain[name] == name and name not in taken}
    taken.update(parts)
    for name in sorted(plain.keys() - parts.keys()):
        numbered = (f"{plain[name]}-{number}" if number > 1 else plain[name] for number in count(1))
        parts[name] = next(part for part in numbered if part not in taken)
        taken.add(parts[name])
    return parts


def _plain(name: str) -> str:
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub("[^a-z0-9_]+", "-", unaccented.lower())[:40].strip("-") or "party"
