import pytest

from groupage.ontology.units import HOUR, NEVER
from tests.scenario.saved import CLEAN, LEGS, ORDERS, TIMETABLE, VEHICLES, edited


def van(**columns):
    header, row = ",".join(columns), ",".join(columns.values())
    return {VEHICLES: f"id,capacity,{header}\nVan,10,{row}\nBus,4\n"}


def bus(*runs):
    rows = "".join(f"Bus,Tarbes,Pau,{run}\n" for run in runs)
    return {TIMETABLE: "vehicle,from,to,departure,arrival,days\n" + rows}


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (
            van(route="Pau>Tarbes>Sète"),
            "row 2, column 'route': the circuit does not close; end it at 'Pau'",
        ),
        (
            van(route="Tarbes>Sète>Tarbes"),
            "no leg from 'Sète' to 'Tarbes'; add it to its legs, since",
        ),
        (van(route="Tarbes>Paux>Tarbes"), "column 'route': unknown location 'Paux'"),
        (van(route="Tarbes"), "is not a route"),
        (van(movement="circuit", home="Pau"), "a circuit needs a route"),
        (van(movement="free"), "nowhere to start"),
        (van(route="Pau>Tarbes>Pau", home="Sète"), "'Sète' is not on the route"),
        (van(route="Pau>Tarbes>Pau", end="Sète"), "its legs do not lead from 'Pau' to 'Sète'"),
        (van(home="Sète", end="Pau"), "its legs do not lead from 'Sète' to 'Pau'"),
        (
            van(home="Pau", end="Sète", available_until="2027-03-01 04:00"),
            "cannot reach its end 'Sète' before 2027-03-01 04:45",
        ),
        (
            van(home="Pau", available_from="2027-03-02", available_until="2027-03-01 12:00"),
            "before available_from",
        ),
        (van(home="Pau", coefficient="0"), "column 'coefficient': '0' is zero"),
        (van(home="Pau", cost_per_km="-1"), "is negative"),
        (van(home="Pau", rule="demand"), "did you mean 'demand-wsd'?"),
        ({VEHICLES: CLEAN[VEHICLES] + "Bus,4,,\n"}, "row 4, column 'id': duplicate id 'Bus'"),
        (
            {LEGS: CLEAN[LEGS] + "Pau,Tarbes,50,\n"},
            "duplicate leg from 'Pau' to 'Tarbes', as in row 3",
        ),
        (
            edited(LEGS, "Pau,Tarbes", "Paux,Tarbes"),
            "legs.csv, row 3, column 'from': unknown location",
        ),
        (edited(LEGS, "45", "-45"), "legs.csv, row 3, column 'minutes'"),
        ({VEHICLES: None}, "vehicles.csv: the file is missing"),
        (edited(TIMETABLE, "Bus", "Buss"), "unknown vehicle 'Buss'; did you mean 'Bus'?"),
        (edited(TIMETABLE, "Tarbes", "Pau"), "the carrier has no leg from 'Pau' to 'Sète'"),
        (bus("2027-03-01 08:00,2027-03-01 08:00,"), "does not arrive after it leaves"),
        (bus("08:00,2027-03-01 09:00,"), "write the time of day alone"),
        (bus("08:00,,Mon-Fry"), "not a list of days"),
        (bus("8,,"), "not a date or a time"),
    ],
)
def test_one_fault_is_one_error_with_its_place_and_a_fix(files, change, error):
    assert error in files.error(change)


def test_a_row_with_two_faults_has_two_errors(files):
    errors = files.errors(edited(VEHICLES, "Van,10", "Van,-10", ">Pau>Tarbes", ">Pau"))
    assert [error.split(": ")[0].split(", ")[-1] for error in errors] == [
        "column 'capacity'",
        "column 'route'",
    ]


@pytest.mark.parametrize(
    "runs",
    [
        ("08:00,,", "09:00,,Wed"),
        ("08:00,,", "08:00,,"),
        ("23:00,02:00,Sun", "01:00,,Mon"),
        ("2027-03-01 08:00,2027-03-03 08:00,", "2027-03-02 08:00,,"),
        ("23:30,,Sun", "2027-03-08 00:30,,"),
    ],
)
def test_a_vehicle_cannot_be_in_two_places_at_once(files, runs):
    assert (
        "row 3, column 'departure': the vehicle would be in two places at once, "
        "since this overlaps the run in row 2"
    ) in files.error(bus(*runs))


@pytest.mark.parametrize(
    "runs",
    [
        ("08:00,,", "09:30,,"),
        ("08:00,,Mon-Fri", "08:00,,Sat"),
        ("08:00,,Mon", "2027-03-02 08:00,,"),
    ],
)
def test_runs_may_touch_or_fall_on_other_days(files, runs):
    assert len(files.read(bus(*runs)).carriers[0].vehicles[1].timetable) == 2


def test_times_at_the_edge_of_a_day(files):
    dated, repeating = (
        files.read(bus("2027-03-01 23:00,1:00,", "24:00,2:30 AM,Sun"))
        .carriers[0]
        .vehicles[1]
        .timetable
    )
    assert dated.arrival - dated.departure == 2 * HOUR
    assert (repeating.departure, repeating.arrival, repeating.days) == (0, 2.5 * HOUR, (0,))


def test_an_erps_words_for_no_limit_mean_no_limit(files):
    change = van(
        home="Pau",
        available_from="1900-01-01",
        available_until="9999-12-31",
        products="All",
        max_weight_kg="-",
    )
    read = files.read(change).carriers[0].vehicles[0]
    assert (read.available_from, read.available_until, read.products, read.max_weight_kg) == (
        0,
        NEVER,
        None,
        None,
    )


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (van(home="Pau", rule="Fixed WSD"), "with no timetable the vehicle leaves on demand"),
        (van(movement="hire", end="Pau"), "does not apply to a hired vehicle"),
        (van(home="Sète"), "none of its legs leaves 'Sète'"),
        (bus("2027-03-01 08:00,,Mon"), "a departure with a date runs once"),
        (
            bus("02:30,,") | edited(ORDERS, "03-26", "03-30"),
            "02:30 is skipped by the clock change on 2027-03-28",
        ),
        (
            {TIMETABLE: None, "carriers/north/timetables.csv": ""}
            | edited(VEHICLES, "Bus,4,,\n", ""),
            "did you mean timetable.csv?",
        ),
    ],
)
def test_what_is_doubtful_but_can_be_planned_is_a_warning(files, change, warning):
    files.read(change)
    assert [warning in given for given in files.warnings] == [True]
