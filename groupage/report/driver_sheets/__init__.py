"""drivers.html: a sheet for each driver and working day, which prints on a page of its own."""

from groupage.report.driver_sheets.document import write_sheets

__all__ = ["write_sheets"]
