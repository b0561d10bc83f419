"""A small invented feed: a bus up a valley, from a station with a platform."""

FEED = {
    "agency.txt": "agency_id,agency_name,agency_timezone\nV,Cars de la Vallée,Europe/Paris\n",
    "stops.txt": (
        "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
        "P1,Platform 1,43.0,0,Town\n"
        "P2,Platform 2,43.0,0,Town\n"
        "Town,Town station,43.0,0,\n"
        "Mill,Mill,43.1,0,\n"
        "Pass,Pass,43.4,0,\n"
    ),
    "routes.txt": "route_id,agency_id,route_short_name\nR1,V,10\nR2,V,20\n",
    "calendar.txt": (
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        "work,1,1,1,1,1,0,0,20270101,20271231\n"
    ),
    "trips.txt": "route_id,service_id,trip_id,block_id\nR1,work,up,\n",
    "stop_times.txt": (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        "up,8:50:00,8:50:00,Pass,10\n"
        "up,8:00:00,8:00:00,P1,1\n"
        "up,8:10:00,8:12:00,Mill,2\n"
    ),
}


def two_platforms(one="Mill,43.1,0,", other="Mill,43.101,0,"):
    """One bus ends at the stop M1, and another leaves from M2 five minutes later."""
    return {
        "stops.txt": FEED["stops.txt"].replace("Mill,Mill,43.1,0,", f"M1,{one}\nM2,{other}"),
        "trips.txt": "route_id,service_id,trip_id\nR1,work,up\nR2,work,on\n",
        "stop_times.txt": (
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
            "up,8:00:00,8:00:00,P1,1\nup,8:10:00,8:10:00,M1,2\n"
            "on,8:15:00,8:15:00,M2,1\non,8:50:00,8:50:00,Pass,2\n"
        ),
    }
