"""Writes the test data that needs no other program. From the top of the checkout: python -m testdata.sources.others"""

from benchmarks import data

data.shift_files(40, 2, 3, "testdata/traits/birth")
