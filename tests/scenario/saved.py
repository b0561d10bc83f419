"""A small clean scenario, and the ways in which programs save a table."""

import zipfile
from datetime import date, datetime, time
from typing import NamedTuple
from xml.sax.saxutils import escape

import pytest
import xlsxwriter

from groupage.scenario.problems import InvalidFiles
from groupage.scenario.reader import read_scenario

SETTINGS, LOCATIONS, ORDERS = "scenario.toml", "locations.csv", "orders.csv"
LEGS, VEHICLES, TIMETABLE = (f"carriers/north/{t}.csv" for t in ("legs", "vehicles", "timetable"))

CLEAN = {
    SETTINGS: 'timezone = "Europe/Paris"\n',
    LOCATIONS: "id,lat,lon,transfer\nTarbes,43.233,0.078,\nPau,43.295,-0.371,no\nSète,,,\n",
    ORDERS: (
        "id,from,to,ready,due,quantity,weight_kg,product,objective\n"
        "007,Tarbes,Sète,2027-03-01 08:00,2027-03-25 14:00,2.5,1200.5,frozen,cost\n"
        "O2,Pau,Tarbes,2027-03-02 09:30,2027-03-26 00:00,3,24000,,\n"
    ),
    LEGS: "from,to,minutes,km\nTarbes,Pau,90,42.5\nPau,Tarbes,45,42.5\nTarbes,Sète,240,330\n",
    VEHICLES: "id,capacity,products,route\nVan,10,frozen;dry,Tarbes>Pau>Tarbes\nBus,4,,\n",
    TIMETABLE: "vehicle,from,to,departure,arrival,days\nBus,Tarbes,Sète,08:00,13:00,Mon-Fri\n",
}


def write_files(folder, files):
    """Text is saved as UTF-8, bytes as they are, and None leaves the file out."""
    for name, content in files.items():
        file = folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            file.unlink(missing_ok=True)
        else:
            file.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


class Files:
    """The clean scenario in a folder, to be changed file by file."""

    def __init__(self, folder):
        self.folder = write_files(folder, CLEAN)
        self.clean = read_scenario(folder)
        self.warnings = []

    def read(self, changes=None, **options):
        write_files(self.folder, changes or {})
        self.warnings = []
        return read_scenario(
            self.folder, warn=lambda w: self.warnings.append(self._short(w)), **options
        )

    def errors(self, changes=None, **options):
        with pytest.raises(InvalidFiles) as refusal:
            self.read(changes, **options)
        return [self._short(error) for error in refusal.value.errors]

    def error(self, changes=None, **options):
        (only,) = self.errors(changes, **options)
        return only

    def _short(self, message):
        return message.replace("\\", "/").removeprefix(self.folder.as_posix() + "/")


def edited(name, *swaps):
    """The clean file with each old text replaced by the new one that follows it."""
    text = CLEAN[name]
    for old, new in zip(swaps[::2], swaps[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return {name: text}


def added(name, **columns):
    """The clean file with more columns, each with the cells of its first rows."""
    lines = CLEAN[name].splitlines()
    for title, values in columns.items():
        cells = [title, *values] + [""] * len(lines)
        lines = [f"{line},{cell}" for line, cell in zip(lines, cells, strict=False)]
    return {name: "\n".join(lines) + "\n"}


def paris(text):
    """A day and a time in March 2027, before the clocks change."""
    return int(datetime.fromisoformat(f"2027-03-{text}+01:00").timestamp())


def setting(line):
    return {SETTINGS: CLEAN[SETTINGS] + line + "\n"}


def cells(name):
    return [line.split(",") for line in CLEAN[name].splitlines()]


class Padded(NamedTuple):
    """A number in a format that shows leading zeros."""

    shown: str


class Failed(NamedTuple):
    """A formula whose result is an error."""

    shown: str


class Merged(NamedTuple):
    """Text that spans this row and the next."""

    shown: str


def save_xlsx(file, sheets, options=None):
    with xlsxwriter.Workbook(file, options) as book:
        codes = {datetime: "dd/mm/yyyy hh:mm", date: "dd/mm/yyyy", time: "hh:mm", Padded: "000"}
        formats = {kind: book.add_format({"num_format": code}) for kind, code in codes.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    if isinstance(value, Failed):
                        sheet.write_formula(r, c, "=1/0", None, value.shown)
                    elif isinstance(value, Merged):
                        sheet.merge_range(r, c, r + 1, c, value.shown)
                    elif isinstance(value, Padded):
                        sheet.write_number(r, c, int(value.shown), formats[Padded])
                    elif value != "":
                        sheet.write(r, c, value, formats.get(type(value)))


def save_ods(file, sheets):
    # Like LibreOffice, pad each sheet to its full size with repeated empty cells.
    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row>{''.join(map(_ods_cell, row))}{padding}</table:table-row>"
            for row in rows
        )
        + f'<table:table-row table:number-rows-repeated="1048000">{padding}</table:table-row>'
        + "</table:table>"
        for name, rows in sheets.items()
    )
    save_ods_xml(file, tables)


def save_ods_xml(file, tables):
    namespaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {namespaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )


def _ods_cell(value):
    kind, more, shown = "string", "", value
    match value:
        case "":
            return "<table:table-cell/>"
        case Failed(shown):
            more = 'table:formula="of:=1/0" office:string-value=""'
        case Merged(shown):
            more = 'table:number-rows-spanned="2"'
        case Padded(shown):
            kind, more = "float", f'office:value="{int(shown)}"'
        case datetime():
            stored = value.isoformat().removesuffix("T00:00:00")
            kind, more, shown = "date", f'office:date-value="{stored}"', f"{value:%d/%m/%y %H:%M}"
        case date():
            kind, more, shown = "date", f'office:date-value="{value}"', f"{value:%d/%m/%y}"
        case time():
            kind, more = "time", f'office:time-value="{value:PT%HH%MM%SS}"'
        case bool():
            kind, more = "boolean", f'office:boolean-value="{str(value).lower()}"'
        case int() | float():
            kind, more, shown = "float", f'office:value="{value}"', f"{value:.0f}"
    text = f"<text:p>{escape(str(shown))}</text:p>"
    return f'<table:table-cell office:value-type="{kind}" {more}>{text}</table:table-cell>'


SAVERS = {"xlsx": save_xlsx, "ods": save_ods}
