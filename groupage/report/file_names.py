"""The names of a plan's files."""

from typing import Final

PLAN: Final = "plan.json"
RECORD: Final = "record.json.gz"
WORKBOOK: Final = "plan.xlsx"
TRIPS: Final = "trips.csv"
ORDERS: Final = "orders.csv"
PAGE: Final = "report.html"
ACTIVITIES: Final = "activities.csv"
DRIVERS: Final = "drivers.html"
GEOJSON: Final = "plan.geojson"
STATEMENTS: Final = "statements"
"""A folder, with a file for each party."""
CHANGES: Final = "changes.csv"
ESSENTIAL: Final = (WORKBOOK, TRIPS, ORDERS, PAGE, RECORD, PLAN)
OPTIONAL: Final = (ACTIVITIES, DRIVERS, GEOJSON)
"""The first release left these names free, so a user's file under one must not stop a plan."""
FILES: Final = ESSENTIAL + OPTIONAL
