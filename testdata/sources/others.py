"""Writes the test data that needs no other program. From the top of the checkout: python -m testdata.sources.others"""

from benchmarks import data

data.shift_files(40, 2, 3, "testdata/traits/birth")
data.mapping_files(12, 300, length=3, prefix="testdata/genome/neutral", scales=(1, 0.2, 1))
