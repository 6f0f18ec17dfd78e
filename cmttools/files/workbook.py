"""Turn the sheets of an .xlsx workbook into tab-separated text."""

import csv
import io
import warnings
import zipfile
from typing import Any

MAX_UNPACKED = 12_000_000


def sheets(content: bytes) -> dict[str, str]:
    """Return the text of each sheet that is not empty, by its name."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise ValueError(
                    "this is a workbook or an archive, but not .xlsx; save it as .xlsx or CSV"
                )
            if (
                sum(each.file_size for each in archive.infolist() if each.filename.endswith(".xml"))
                > MAX_UNPACKED
            ):
                raise ValueError(
                    f"the workbook unpacks to over {MAX_UNPACKED // 10**6} MB; "
                    "save the sheet as CSV"
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which we do not read
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(content), read_only=True, data_only=flag
                ).worksheets
                for flag in (True, False)
            )
            found = {
                sheet.title: _text(sheet, twin)
                for sheet, twin in zip(values, formulas, strict=True)
            }
    except ValueError:
        raise
    except Exception as error:  # a damaged file fails in the zip, the XML or the styles
        raise ValueError(f"the workbook is damaged ({error})") from None
    return {title: text for title, text in found.items() if text.strip()}


def _text(sheet: Any, formulas: Any) -> str:
    writer = csv.writer(text := io.StringIO(), delimiter="\t")
    for each in (sheet, formulas):
        each.reset_dimensions()
    rows = zip(*(each.iter_rows(max_row=200_000) for each in (sheet, formulas)), strict=False)
    for values, sources in rows:
        cells = ["" if cell.value is None else cell.value for cell in values]
        for i, (cell, source) in enumerate(zip(values, sources, strict=False)):
            # A formula that was never calculated must not pass for an empty cell.
            if (
                cell.value is None
                and source.data_type == "f"
                and cell.data_type not in ("s", "str")
            ):
                cells[i] = f"{source.value} (never calculated; open and save the workbook)"
        writer.writerow(cells)
        if text.tell() > MAX_UNPACKED:
            raise ValueError(f"the sheet {sheet.title!r} is too large; save its table as CSV")
    return text.getvalue()
