"""Serves a party's site for as long as the party runs."""

import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import replace
from functools import partial
from typing import Any, Final
from urllib.parse import urljoin, urlsplit

from groupage.deployment.config import Config, View
from groupage.deployment.page_address import (
    SERVED,
    PageAddress,
    last_address,
    read_token,
    token_file_of,
    write_token,
)
from groupage.deployment.pages.office import Office
from groupage.deployment.pages.repeats import FirstAnswers
from groupage.deployment.store import Store
from groupage.report.live.access import Access
from groupage.report.live.site import SIGN_IN_PAGE, PortError, Site, serve_site
from groupage.report.page.document import office_page

log: Final = logging.getLogger(__name__)


def member_site(office: Office[Any]) -> Site:
    role = office.config.role
    return Site(f"Groupage {role}", partial(office_page, role), office.operations())


@asynccontextmanager
async def serving(site: Site, config: Config, store: Store) -> AsyncIterator[None]:
    view, file, addresses = config.view or View(port=0), token_file_of(config), last_address(store)
    async with AsyncExitStack() as stack:
        if not (view.enabled and _has_token(config, view)):
            addresses.remove("address")
            yield
            return
        token = read_token(file) if file else None
        access = Access(view.host, token, view.names, config.role == "platform")
        site = replace(site, once=FirstAnswers(store).once)
        # A free port is kept from run to run, since bookmarks and sign-ins go by the port.
        last = addresses.get("address")
        port = view.port or (last and urlsplit(last.url).port) or 0
        try:
            url = await stack.enter_async_context(serve_site(site, access, port))
        except PortError:
            if port == view.port:
                raise
            log.warning("the page moves", extra={"reason": f"its port {port} is taken"})
            url = await stack.enter_async_context(serve_site(site, access, 0))
        address = PageAddress(urljoin(url, SIGN_IN_PAGE), str(file)) if file else PageAddress(url)
        addresses.put("address", address)
        log.info(SERVED, extra={"url": url, "page": str(address)})
        yield


def _has_token(config: Config, view: View) -> bool:
    """A folder from before the pages gets its token now. If it cannot, the party still runs."""
    file = token_file_of(config)
    try:
        if file and not view.token_file and not file.exists():
            write_token(file)
    except OSError as error:
        log.warning("no page", extra={"reason": f"{file} cannot be written: {error.strerror}"})
        return False
    return True
