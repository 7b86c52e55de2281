"""Reads or profiles a CSV file: tables.py read|profile polars|duckdb FILE"""

import sys
from time import perf_counter

from measure import CORES, peak_mb, report

job, library, path = sys.argv[1:]

if library == "polars":
    import polars as pl

    start = perf_counter()
    frame = pl.read_csv(path)
    if job == "profile":
        frame.describe()
        frame.select(pl.all().n_unique())
        frame.select(pl.all().mode().first())
else:
    import duckdb

    db = duckdb.connect(config={"threads": CORES, "autoinstall_known_extensions": False})
    db.execute("SET enable_progress_bar = false")
    start = perf_counter()
    db.read_csv(path).create("data")
    if job == "profile":
        db.execute("SUMMARIZE data").fetchall()
        db.execute("SELECT count(DISTINCT COLUMNS(*)), mode(COLUMNS(*)) FROM data").fetchall()

report(perf_counter() - start, peak_mb())
