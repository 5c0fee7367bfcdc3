"""Every kind of input gives the same result as Windows and spreadsheets save it."""

import io
import re

import openpyxl
import pytest

from tests.commands import CASES, TABLES


def workbook(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        book.active.append([float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None for cell in line.split(",")])
    book.save(file)
    return file.getvalue()


def windows(text):
    return text.replace("\n", "\r\n")


ANY_TEXT = {
    "Notepad's UTF-8": lambda text: windows(text).rstrip().encode("utf-8-sig"),
    "PowerShell's UTF-16": lambda text: windows(text + "\n").encode("utf-16"),
    "classic Mac": lambda text: text.replace("\n", "\r").encode(),
}
SPREADSHEETS = {
    "decimal commas": lambda text: windows(text.replace(",", ";").replace(".", ",")).encode(),
    "Unicode text": lambda text: windows(text.replace(",", "\t")).encode("utf-16"),
    "all quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).encode(),
    "empty cells around": lambda text: (text.replace("\n", ",,\n") + ",,,\n,,,\n").encode(),
    "a line that names the separator": lambda text: ("sep=,\n" + text).encode(),
    "xlsx": workbook,
}


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_result_is_that_of_the_clean_files(case, cli, tmp_path):
    def result(**changed):
        done = cli(*case.written(tmp_path, **changed), "-q", status=None)
        return done.status, done.out, done.err

    clean = result()
    assert clean[0] == 0 and clean[1].count("\n") > 1, clean
    for form, save in ANY_TEXT.items():
        assert result(**{name: save(data.decode()) for name, data in case.files.items()}) == clean, form
    for form, save in SPREADSHEETS.items():
        if tables := {name: save(data.decode()) for name, data in case.files.items() if name in TABLES}:
            assert result(**tables) == clean, form
