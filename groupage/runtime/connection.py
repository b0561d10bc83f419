"""One account's connection to an XMPP server, over TLS that is always verified."""

import asyncio
import logging
import ssl
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final
from xml.etree.ElementTree import Element

from slixmpp import ClientXMPP
from slixmpp.exceptions import IqError, IqTimeout
from slixmpp.xmlstream import stanzabase

from groupage.ontology.errors import RunError
from groupage.runtime.logins import Logins
from groupage.runtime.stanzas import cause

LOGIN_TIMEOUT: Final = 30
CLOSE_TIMEOUT: Final = 1

# Its log holds the password. What matters in it is reported here, with the cause and the fix.
logging.getLogger("slixmpp").setLevel(logging.CRITICAL)
# This one module warns through the root logger, at each acknowledgement that overtakes a ping.
stanzabase.logging = logging.getLogger("slixmpp")


class Unreachable(RunError):
    """The server is not there, or went away. Trying again may help."""


class LoginRefused(RunError):
    """The server and this account do not accept each other. Someone has to put that right."""


class Untrusted(LoginRefused):
    """The server's certificate is not accepted. The server's operator may be the one to mend it."""


def tls_context(trusted: str | None) -> ssl.SSLContext:
    """Loading the system's authorities is half of the time of a login, so share the result."""
    return ssl.create_default_context(cadata=trusted)


class Connection(ClientXMPP):
    """Good for one session. `lost` gives the reason once that is over."""

    def __init__(
        self, address: str, logins: Logins, tls: ssl.SSLContext, receive: Callable[[Element], None]
    ) -> None:
        # SCRAM in pure Python is the other half. The password goes only to a verified server.
        super().__init__(
            f"{address}/groupage", logins.passwords[address], sasl_mech="PLAIN", ssl_context=tls
        )
        self.lost: asyncio.Future[RunError] = self.loop.create_future()
        self.online = False
        self._address = address
        self._server = (logins.host or self.boundjid.domain, logins.port)
        self._place = "the XMPP server at {}:{}".format(*self._server)
        self._receive = receive
        self._acks: Any = None
        self._session: asyncio.Future[None] = self.loop.create_future()
        self.enable_direct_tls = False
        self.add_event_handler("stream_negotiated", self._on_session)
        self.add_event_handler("session_resumed", self._on_session)
        self.add_event_handler("connection_failed", self._on_no_connection)
        self.add_event_handler("ssl_invalid_chain", self._on_bad_certificate)
        self.add_event_handler("failed_auth", self._on_wrong_password)
        self.add_event_handler("failed_all_auth", self._on_no_way_to_log_in)
        self.add_event_handler("stream_error", self._on_stream_error)
        self.add_event_handler("disconnected", self._on_disconnected)

    def manage_stream(self, previous: "Connection | None") -> None:
        """Use XEP-0198, so that the stanzas in flight survive a broken connection."""
        self.register_plugin("xep_0198")
        self._acks = self["xep_0198"]
        if previous is not None and previous._acks is not None:
            for name in ("sm_id", "handled", "seq", "last_ack", "unacked_queue"):
                setattr(self._acks, name, getattr(previous._acks, name))

    async def log_in(self) -> None:
        """Return once messages to the bare address arrive here."""
        arrival = asyncio.create_task(self._arrive())
        try:
            await asyncio.wait(
                (arrival, self.lost), timeout=LOGIN_TIMEOUT, return_when=asyncio.FIRST_COMPLETED
            )
            if arrival.done() and arrival.result() and not self.lost.done():
                return
        finally:
            arrival.cancel()
        self.give_up()
        raise self.lost.result()

    async def _arrive(self) -> bool:
        self.connect(*self._server)
        await self._session
        self.send_presence(ppriority=1)
        # Stanzas are handled in order, so the answer shows that the presence has been.
        return await self.ping(LOGIN_TIMEOUT)

    async def ping(self, timeout: float) -> bool:
        """Whether the server answers."""
        question = self.make_iq_get(ito=self.boundjid.domain)
        question.append(Element("{urn:xmpp:ping}ping"))
        try:
            await question.send(timeout=timeout)
        except IqTimeout:
            return False
        except IqError:
            pass
        return True

    def post(self, stanza: Element) -> None:
        self.send(self.Message(xml=stanza))

    async def close(self) -> None:
        if self.online:
            self.online = False
            with suppress(TimeoutError):
                await asyncio.wait_for(self.disconnect(CLOSE_TIMEOUT), 2 * CLOSE_TIMEOUT)
        self._lose(Unreachable("The connection was closed."))

    def give_up(self) -> None:
        self._lose(Unreachable(f"No answer from {self._place}."))

    def disconnect(self, *args: Any, **kwargs: Any) -> Any:
        """slixmpp says goodbye even on a connection that is gone, and fails unseen."""
        return None if self.lost.done() else super().disconnect(*args, **kwargs)

    def _spawn_event(self, xml: Element) -> None:
        """Messages skip slixmpp's search through its handlers."""
        if xml.tag == "{jabber:client}message":
            if self._acks is not None and self._acks.enabled_in:
                self._acks.handled = (self._acks.handled + 1) % 2**32
            self._receive(xml)
        else:
            super()._spawn_event(xml)

    def _lose(self, why: RunError) -> None:
        if self.lost.done():
            return
        self.online = False
        self.lost.set_result(why)
        self.cancel_connection_attempt()
        self.abort()
        for name in list(self.scheduled_events):
            self.cancel_schedule(name)
        if self._run_out_filters is not None:
            self._run_out_filters.cancel()

    def _on_session(self, _: object) -> None:
        if not self._session.done() and not self.lost.done():
            self.online = True
            self._session.set_result(None)

    def _on_no_connection(self, error: object) -> None:
        self._lose(
            Unreachable(
                f"Cannot reach {self._place} ({error}). "
                "Check that it is running, and check the host and the port."
            )
        )

    def _on_bad_certificate(self, error: ssl.SSLError) -> None:
        if not isinstance(error, ssl.SSLCertVerificationError):
            self._lose(Unreachable(f"The TLS handshake with {self._place} failed ({error})."))
            return
        self._lose(
            Untrusted(
                f"The certificate of {self._place} is not trusted ({error.verify_message}). It "
                f"must be valid for {self.boundjid.domain} and signed by an authority in ca_file."
            )
        )

    def _on_wrong_password(self, failure: Any) -> None:
        if failure["condition"] == "temporary-auth-failure":
            self._lose(Unreachable(f"For now, {self._place} cannot check passwords."))
            return
        said = cause(failure["condition"], failure["text"])
        why = f"{self._address} may not log in to {self._place} ({said}). Ask its operator."
        if failure["condition"] == "not-authorized":
            why = (
                f"Wrong password for {self._address}, or {self._place} has no such account. "
                "Check the secrets file."
            )
        self._lose(LoginRefused(why))

    def _on_no_way_to_log_in(self, _: object) -> None:
        self._lose(
            LoginRefused(f"Cannot log in: {self._place} must offer STARTTLS and SASL PLAIN.")
        )

    def _on_stream_error(self, error: Any) -> None:
        said = cause(error["condition"], error["text"])
        match error["condition"]:
            case "conflict":
                why = f"Another process has logged in as {self._address} ({said}). Run only one."
                self._lose(LoginRefused(why))
            case "host-unknown":
                why = f"The domain {self.boundjid.domain} is unknown to {self._place} ({said})."
                self._lose(LoginRefused(why))
            case _:
                self._lose(Unreachable(f"Lost the connection to {self._place} ({said})."))

    def _on_disconnected(self, reason: object) -> None:
        if isinstance(reason, ssl.SSLCertVerificationError):
            self._on_bad_certificate(reason)
        why = f" ({reason})" if isinstance(reason, OSError) and str(reason) else ""
        self._lose(Unreachable(f"Lost the connection to {self._place}{why}."))
