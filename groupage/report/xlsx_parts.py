"""The XML around the cells of an .xlsx file. Excel insists on the order of these elements."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Final, NamedTuple

PROPERTIES: Final = "docProps/core.xml"
TIME_FORMAT: Final = "ddd yyyy-mm-dd hh:mm"

_XML: Final = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_MAIN: Final = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_PACKAGE: Final = "http://schemas.openxmlformats.org/package/2006"
_OFFICE: Final = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_MEDIA: Final = "application/vnd.openxmlformats"


class Style(NamedTuple):
    """Positions among the `cellXfs` below."""

    number: int
    time: int
    text: int


PLAIN: Final = Style(0, 1, 2)
HEADING: Final = Style(3, 4, 5)
HEADER: Final = Style(6, 7, 8)

_LOOKS: Final = (
    'fontId="0" fillId="0" borderId="0"',
    'fontId="1" fillId="0" borderId="1"',
    'fontId="2" fillId="2" borderId="0"',
)
_INDENTED: Final = 'horizontal="left" indent="1"'
_KINDS: Final = ((0, 'horizontal="general"'), (164, _INDENTED), (0, _INDENTED))
_CELL_FORMATS: Final = "".join(
    f'<xf numFmtId="{number_format}" {look} xfId="0" applyNumberFormat="1" applyFont="1" '
    f'applyFill="1" applyBorder="1" applyAlignment="1"><alignment {alignment}/></xf>'
    for look in _LOOKS
    for number_format, alignment in _KINDS
)

_STYLES: Final = f"""{_XML}<styleSheet xmlns="{_MAIN}">
<numFmts count="1"><numFmt numFmtId="164" formatCode="{TIME_FORMAT}"/></numFmts>
<fonts count="3">
  <font><sz val="11"/><name val="Calibri"/></font>
  <font><b/><sz val="11"/><name val="Calibri"/></font>
  <font><b/><sz val="11"/><color rgb="FFFFFFFF"/><name val="Calibri"/></font>
</fonts>
<fills count="3">
  <fill><patternFill patternType="none"/></fill>
  <fill><patternFill patternType="gray125"/></fill>
  <fill><patternFill patternType="solid"><fgColor rgb="FF264653"/></patternFill></fill>
</fills>
<borders count="2">
  <border><left/><right/><top/><bottom/><diagonal/></border>
  <border><left/><right/><top style="thin"><color auto="1"/></top><bottom/><diagonal/></border>
</borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="{len(_LOOKS) * len(_KINDS)}">{_CELL_FORMATS}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""


def sheet_path(number: int) -> str:
    return f"xl/worksheets/sheet{number}.xml"


def worksheet(cells: str, widths: Sequence[int], *, filtered: bool) -> tuple[str, str]:
    """What goes before and after the rows. The header stays in view, and it prints a page wide."""
    columns = "".join(
        f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>'
        for n, width in enumerate(widths, start=1)
    )
    filters = f'<autoFilter ref="{cells}"/>' if filtered else ""
    before = f"""{_XML}<worksheet xmlns="{_MAIN}">
<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>
<dimension ref="{cells}"/>
<sheetViews><sheetView workbookViewId="0">
  <pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>
</sheetView></sheetViews>
<sheetFormatPr defaultRowHeight="17" customHeight="1"/>
<cols>{columns}</cols>
<sheetData>"""
    after = f"""</sheetData>{filters}
<pageSetup fitToHeight="0" orientation="landscape"/>
<headerFooter><oddFooter>&amp;L&amp;A&amp;R&amp;P / &amp;N</oddFooter></headerFooter>
</worksheet>"""
    return before, after


def package(names: Sequence[str], texts: Iterable[str], category: str) -> dict[str, str]:
    """Every part but the sheets, by its path. `texts` are already escaped."""
    kinds = {sheet_path(n + 1): "worksheet" for n in range(len(names))}
    kinds |= {"xl/styles.xml": "styles", "xl/sharedStrings.xml": "sharedStrings"}
    strings = "".join(f'<si><t xml:space="preserve">{text}</t></si>' for text in texts)
    return {
        "[Content_Types].xml": _content_types(kinds | {"xl/workbook.xml": "sheet.main"}),
        "_rels/.rels": _relationships(
            {
                "xl/workbook.xml": f"{_OFFICE}/officeDocument",
                PROPERTIES: f"{_PACKAGE}/relationships/metadata/core-properties",
            }
        ),
        PROPERTIES: f'{_XML}<cp:coreProperties xmlns:cp="{_PACKAGE}/metadata/core-properties">'
        f"<cp:category>{escape(category)}</cp:category></cp:coreProperties>",
        "xl/_rels/workbook.xml.rels": _relationships(
            {path.removeprefix("xl/"): f"{_OFFICE}/{kind}" for path, kind in kinds.items()}
        ),
        "xl/workbook.xml": _workbook(names),
        "xl/styles.xml": _STYLES,
        "xl/sharedStrings.xml": f'{_XML}<sst xmlns="{_MAIN}">{strings}</sst>',
    }


def _workbook(names: Sequence[str]) -> str:
    sheets = "".join(
        f'<sheet name="{escape(name)}" sheetId="{n}" r:id="rId{n}"/>'
        for n, name in enumerate(names, start=1)
    )
    header_on_every_page = "".join(
        f'<definedName name="_xlnm.Print_Titles" localSheetId="{n}">'
        f"'{escape(name)}'!$1:$1</definedName>"
        for n, name in enumerate(names)
    )
    return f"""{_XML}<workbook xmlns="{_MAIN}" xmlns:r="{_OFFICE}">
<bookViews><workbookView/></bookViews>
<sheets>{sheets}</sheets>
<definedNames>{header_on_every_page}</definedNames>
</workbook>"""


def _relationships(types: dict[str, str]) -> str:
    entries = "".join(
        f'<Relationship Id="rId{n}" Type="{kind}" Target="{target}"/>'
        for n, (target, kind) in enumerate(types.items(), start=1)
    )
    return f'{_XML}<Relationships xmlns="{_PACKAGE}/relationships">{entries}</Relationships>'


def _content_types(kinds: dict[str, str]) -> str:
    overrides = "".join(
        f'<Override PartName="/{path}" '
        f'ContentType="{_MEDIA}-officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in kinds.items()
    )
    return f"""{_XML}<Types xmlns="{_PACKAGE}/content-types">
<Default Extension="rels" ContentType="{_MEDIA}-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
<Override PartName="/{PROPERTIES}" ContentType="{_MEDIA}-package.core-properties+xml"/>
{overrides}</Types>"""
