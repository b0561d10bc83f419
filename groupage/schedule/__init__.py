"""A vehicle's schedule: the one place that knows whether a vehicle can do a trip."""

from groupage.schedule.base import (
    Estimate,
    Impossible,
    Placement,
    Request,
    Schedule,
    Surroundings,
    Unbookable,
)
from groupage.schedule.hired import HiredSchedule
from groupage.schedule.own import OwnSchedule
from groupage.schedule.timetabled import TimetabledSchedule

__all__ = [
    "Estimate",
    "HiredSchedule",
    "Impossible",
    "OwnSchedule",
    "Placement",
    "Request",
    "Schedule",
    "Surroundings",
    "TimetabledSchedule",
    "Unbookable",
]
