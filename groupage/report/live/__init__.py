"""A running party's site over HTTP, and the platform's live view of its plan."""

from groupage.report.live.server import serve_view
from groupage.report.live.view import LiveView, Party

__all__ = ["LiveView", "Party", "serve_view"]
