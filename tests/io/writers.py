"""Rows of cells as the files that other programs would save, written without our own code."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pandas as pd
import rdata
import xlwt

_ODS = (
    '<?xml version="1.0"?><office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:'
    'office:1.0" xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0" xmlns:text="urn:oasis:'
    'names:tc:opendocument:xmlns:text:1.0"><office:body><office:spreadsheet>{}</office:spreadsheet>'
    "</office:body></office:document-content>"
)
WORKBOOKS = ("xlsx", "xls", "ods")
TYPED = ("parquet", "rds", "rda")


def rows_of(frame):
    return [
        list(frame.columns),
        *frame.astype(object).where(frame.notna(), None).to_numpy().tolist(),
    ]


def save(path, frame):
    if (suffix := path.suffix[1:]) in WORKBOOKS:
        return workbook(path, {"Sheet1": rows_of(frame)})
    if suffix == "parquet":
        frame.to_parquet(path)
    elif suffix in TYPED:
        plain = frame.astype(dict.fromkeys(frame.select_dtypes("str"), object))
        plain.columns = pd.Index(plain.columns, dtype=object)
        rdata.write_rds(path, plain) if suffix == "rds" else rdata.write_rda(
            path, {"survey": plain}
        )
    else:
        frame.to_csv(path, sep="\t" if suffix == "tsv" else ",", index=False)
    return path


def text(rows, delimiter=",", ending="\n", quoting=csv.QUOTE_MINIMAL):
    written = io.StringIO()
    csv.writer(written, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(rows)
    return written.getvalue()


def workbook(path, sheets):
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets)
    return path


def _xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def _xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                sheet.write(down, across, cell)
    book.save(path)


def _ods(path, sheets):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, str):
            words = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{words}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row>{''.join(map(cell, row or [None]))}</table:table-row>"
            for row in rows
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", _ODS.format(tables))
