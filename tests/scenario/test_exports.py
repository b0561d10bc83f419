"""Tables as other systems export them: their windows, units, languages and margins."""

from datetime import datetime, time

import pytest

from groupage.ontology.units import DAY, HOUR, NEVER
from groupage.scenario.tables.hours import parse_hours
from tests.scenario.saved import (
    CLEAN,
    LEGS,
    LOCATIONS,
    ORDERS,
    VEHICLES,
    added,
    edited,
    paris,
    save_xlsx,
    setting,
)

HEADER = CLEAN[ORDERS].splitlines()[0]


def timed(titles, cells):
    return {ORDERS: f"id;from;to;quantity;{titles}\nO1;Pau;Tarbes;1;{cells}\n"}


@pytest.mark.parametrize(
    "window", ["08:00-12:00", "0800-1200", "8-12", "8:00 \u2013 12:00", "8am-12pm", "8h à 12h"]
)
@pytest.mark.parametrize(("titles", "gap"), [("ready", " "), ("Pickup date;Pickup time", ";")])
def test_a_pickup_window_is_a_window(files, window, titles, gap):
    (order,) = files.read(timed(f"{titles};due", f"2027-03-01{gap}{window};2027-03-02")).orders
    assert (order.ready, order.pickup_by) == (paris("01 08:00"), paris("01 12:00"))
    assert files.warnings == []


def test_a_delivery_window_may_run_into_the_next_day_and_its_end_is_the_due_time(files):
    (order,) = files.read(timed("ready;due;Time", "2027-03-01;2027-03-02;22:00-06:00")).orders
    assert (order.deliver_from, order.due) == (paris("02 22:00"), paris("03 06:00"))
    assert order.deliver_by == NEVER


@pytest.mark.parametrize(
    ("ready", "due", "meant", "doubts"),
    [
        ("2027-03-01T08:00-10:00", "2027-03-03", "01 19:00", 0),
        ("2027-03-01 08:00:00-10:00", "2027-03-03", "01 19:00", 0),
        ("2027-03-01 08:00 UTC-10", "2027-03-03", "01 19:00", 0),
        ("2027-03-01 08:00-10:00", "2027-03-03 08:00+01:00", "01 19:00", 0),
        ("2027-03-01 08:00-10:00", "2027-03-03 14:00-16:00", "01 08:00", 0),
        ("2027-03-01 08:00-10:00", "2027-03-03", "01 08:00", 1),
        ("2027-03-01 08:00-05:00", "2027-03-03", "01 14:00", 1),
    ],
)
def test_an_offset_is_told_from_a_window_or_else_named(files, ready, due, meant, doubts):
    assert files.read(timed("ready;due", f"{ready};{due}")).orders[0].ready == paris(meant)
    assert ["is read as a" in warning for warning in files.warnings] == [True] * doubts


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Pickup date;Time;Delivery date;Time", "2027-03-01;08:00;2027-03-01;14:30"),
        ("Ready date;Ready hour;Due date;Due hour", "2027-03-01;8;2027-03-01;1430"),
        ("Abholdatum;Uhrzeit;Lieferdatum;Uhrzeit", "1.3.2027;8:00;1.3.2027;14.30 Uhr"),
        ("Abholzeit;Abholdatum;Lieferzeit;Liefertermin", "8:00;1.3.2027;14:30;1.3.2027"),
        ("Time;Pickup date;Time;Delivery date", "08:00;2027-03-01;14:30;2027-03-01"),
        ("Date;Pickup time;Delivery time", "2027-03-01;08:00;2:30 PM"),
        ("Loading date;Loading time;due;Time.1", "46447;0.333333;2027-03-01 00:00:00;14:30"),
    ],
)
def test_a_time_of_day_in_its_own_column_is_joined_to_its_date(files, titles, cells):
    (order,) = files.read(timed(titles, cells)).orders
    assert (order.ready, order.due) == (paris("01 08:00"), paris("01 14:30"))
    assert files.warnings == []


def test_time_cells_and_tonnes_in_a_workbook(files):
    rows = [
        ["id", "from", "to", "qty", "Tonnes", "Pickup date", "Time", "due"],
        ["O1", "Pau", "Tarbes", 1, 1.1, datetime(2027, 3, 1), time(8), datetime(2027, 3, 2)],
    ]
    save_xlsx(files.folder / "orders.xlsx", {"Export": rows})
    (order,) = files.read({ORDERS: None}).orders
    assert (order.ready, order.weight_kg) == (paris("01 08:00"), 1100)


def test_a_limit_without_a_date_is_on_the_day_of_its_window(files):
    order = files.read(added(ORDERS, pickup_by=["11:00"], deliver_from=["9:00"])).orders[0]
    assert (order.pickup_by, order.deliver_from) == (paris("01 11:00"), paris("25 09:00"))


@pytest.mark.parametrize("never", ["31.12.9999", "9999-12-31 23:59:59", "12/31/2099"])
def test_a_due_date_that_means_never(files, never):
    order = files.read(edited(ORDERS, "2027-03-26 00:00", never)).orders[1]
    assert order.due == order.ready + 365 * DAY
    assert "stands for no deadline" in files.warnings[0]


@pytest.mark.parametrize(
    ("title", "cell", "kg"),
    [
        *(
            (title, "30000", 30000)
            for title in ("Total weight", "Gewicht", "Poids (kg)", "Gross Wt")
        ),
        *((title, "30", 30000) for title in ("Tonnes", "weight_t", "Gewicht in t", "Peso [t]")),
        ("Weight (lb)", "1000", 453.59237),
        ("WeightLbs", "1000", 453.59237),
        ("weight_kg", '"1,5 t"', 1500),
        ("Weight (t)", "800 kg", 800),
    ],
)
def test_a_weight_is_converted(files, title, cell, kg):
    order = files.read(edited(ORDERS, "weight_kg", title, "24000", cell, "1200.5", "")).orders[1]
    assert (order.weight_kg, files.warnings) == (kg, [])


@pytest.mark.parametrize(
    ("table", "minutes", "km"),
    [
        ("from,to,Duration (h),miles\nTarbes,Pau,9,100", 540, 160.9344),
        ("Von,Nach,Fahrzeit,Entfernung\nTarbes,Pau,1 h 5 min,42", 65, 42),
        ("from,to,hours,distance_m\nTarbes,Pau,1:30,4200", 90, 4.2),
        ("from,to,duration,distance\n,,h,mi\nTarbes,Pau,2,10 km", 120, 10),
    ],
)
def test_a_leg_is_converted(files, table, minutes, km):
    leg = files.read({LEGS: f"{table}\nPau,Tarbes,1,1\nTarbes,Sète,1,1\n"}).carriers[0].legs[0]
    assert (leg.minutes, leg.km, files.warnings) == (minutes, km, [])


def test_rates_are_converted_and_one_with_no_distance_is_named(files):
    rates = added(VEHICLES, **{"Cost per mile": ["$1.609344"], "cost_per_hour": ["30 €/h"]})
    tariff = files.read(rates).carriers[0].vehicles[0].tariff
    assert (tariff.per_km, tariff.per_hour, files.warnings) == (1, 30, [])
    files.read(edited(LEGS, ",km", "", ",42.5", "", ",330", ""))
    assert "column 'Cost per mile': its legs have no distances" in files.warnings[0]


def test_a_quantity_may_name_its_unit_but_only_one(files):
    assert files.read(edited(ORDERS, ",3,", ",3 plt,", ",2.5,", ",2.5 Pallets,")) == files.clean
    files.read(edited(VEHICLES, "capacity", "Capacity (t)"))
    assert "capacities are in t and the orders' quantities in pallets" in files.warnings[0]
    error = files.error(edited(ORDERS, ",3,", ",3 boxes,", ",2.5,", ",2.5 plt,"))
    assert "row 3, column 'quantity': the column counts both pallets and boxes" in error


def test_hours_may_stand_in_two_columns(files):
    sites = added(LOCATIONS, opens=["8:00"], closes=["5 pm"], loading_min=["20"])
    fleet = added(VEHICLES, **{"Shift start": ["06:00"], "Shift end": ["14:00"]})
    read = files.read(sites | fleet)
    assert (read.locations[0].open, read.locations[0].stop_time) == (parse_hours("8-17"), HOUR / 3)
    assert read.carriers[0].vehicles[0].shift == parse_hours("06:00-14:00")
    assert files.warnings == []


@pytest.mark.parametrize(
    "header",
    [
        "Auftragsnr.,Von,Nach,Abholtermin,Liefertermin,Paletten,Gewicht (kg),Ware,objective",
        "N° de commande,Départ,Arrivée,Date d'enlèvement,Date de livraison,Quantité,Poids,"
        "Produit,objective",
        "Pedido,Origen,Destino,Fecha de recogida,Fecha de entrega,Cantidad,Peso,Producto,objective",
        "Ordernummer,Van,Naar,Laaddatum,Losdatum,Aantal,Gewicht,Goederen,objective",
    ],
)
def test_headers_in_other_languages(files, header):
    assert files.read(edited(ORDERS, HEADER, header)) == files.clean
    assert files.warnings == []


def test_any_header_can_be_mapped_or_ignored(files):
    mapping = """[columns.orders]
        id = "K1"
        "K2" = "from"
        ready = ["K3", "K4"]
        weight_t = "K5"
        ignore = ["Priority", "K6"]"""
    table = "K1,K2,to,K3,K4,due,qty,K5,K6,Priority\nA,Pau,Tarbes,1.3.2027,8:00,2.3.2027,1,2,x,7\n"
    (order,) = files.read({ORDERS: table} | setting(mapping)).orders
    assert (order.id, order.origin, order.ready) == ("A", "Pau", paris("01 08:00"))
    assert (order.weight_kg, order.priority, files.warnings) == (2000, 0, [])


@pytest.mark.parametrize(
    ("table", "line"),
    [
        (ORDERS, ",,,,,5.5,25200.5,,"),
        (ORDERS, "2,,,,,5.5,,,"),
        (ORDERS, "Gesamtsumme:,,,,,5.5 plt,,,"),
        (ORDERS, "Printed on 1 March 2027, page 1 of 1"),
        (ORDERS, "*** END ***"),
        (VEHICLES, "Total,14,,"),
        (LOCATIONS, "Total,86.528,-0.293,"),
        (LEGS, "3 rows selected."),
    ],
)
def test_totals_and_footers_are_named_and_left_out(files, table, line):
    assert files.read({table: CLEAN[table] + line + "\n"}) == files.clean
    assert ["is ignored" in warning for warning in files.warnings] == [True]


def test_a_place_may_be_called_total(files):
    assert (
        files.read({LOCATIONS: CLEAN[LOCATIONS] + "Total,43.1,0.2,\n"}).locations[3].id == "Total"
    )


def test_a_last_order_that_is_cut_short_is_no_footer(files):
    assert "row 4, column 'to'" in files.errors({ORDERS: CLEAN[ORDERS] + "O3,Pau\n"})[0]
