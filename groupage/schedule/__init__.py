"""A vehicle's schedule: the one place that knows whether a vehicle can do a trip."""

from groupage.schedule.base import Impossible, Placement, Request, Schedule
from groupage.schedule.hired import HiredSchedule
from groupage.schedule.own import OwnSchedule
from groupage.schedule.timetabled import TimetabledSchedule

__all__ = [
    "HiredSchedule",
    "Impossible",
    "OwnSchedule",
    "Placement",
    "Request",
    "Schedule",
    "TimetabledSchedule",
]
