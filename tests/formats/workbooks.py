"""Workbooks for tests."""

import io

import openpyxl


def workbook(sheets, adjust=lambda book: None):
    """The bytes of one with these rows in each sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    adjust(book)
    book.save(file := io.BytesIO())
    return file.getvalue()
