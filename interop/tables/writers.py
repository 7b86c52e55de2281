"""Writes the same values with pyarrow, Polars, DuckDB and pandas into a folder, in every codec and layout that each has.

It prints, for each file, the columns that a reader must find there.
"""
import json
import os
import sys
import zipfile
from datetime import datetime, timedelta

import duckdb
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import zstandard

os.chdir(sys.argv[1])
db = duckdb.connect(config={"autoinstall_known_extensions": False, "threads": 1})
cases = {}

# Long enough for several LZ4 blocks and Parquet pages. The test works the same values out for itself.
ROWS = 40_000
numbers = pa.table({
    "id": range(ROWS),
    "price": [None if i % 7 == 0 else (i * i % 1009) / 4 for i in range(ROWS)],
    "city": [None if i % 11 == 0 else f"city {i % 13}" for i in range(ROWS)],
})


def codecs():
    paths = []

    def write(path, writer):
        writer(path)
        paths.append(path)

    def write_arrow(path, start, codec):
        with start(path, numbers.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as writer:
            writer.write_table(numbers)

    frame = pl.from_arrow(numbers)
    for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]:
        write(f"pyarrow-{codec}.parquet", lambda path: pq.write_table(numbers, path, compression=codec))
    for codec in ["uncompressed", "snappy", "gzip", "brotli", "zstd", "lz4"]:
        write(f"polars-{codec}.parquet", lambda path: frame.write_parquet(path, compression=codec))
        for version in ["v1", "v2"]:
            write(f"duckdb-{codec}-{version}.parquet",
                  lambda path: db.execute(f"copy numbers to '{path}' (compression {codec}, parquet_version {version})"))
    for codec in ["lz4", "zstd"]:
        write(f"pyarrow-{codec}.arrow", lambda path: write_arrow(path, pa.ipc.new_file, codec))
        write(f"pyarrow-{codec}.arrows", lambda path: write_arrow(path, pa.ipc.new_stream, codec))
        write(f"polars-{codec}.arrow", lambda path: frame.write_ipc(path, compression=codec))
        write(f"polars-{codec}.arrows", lambda path: frame.write_ipc_stream(path, compression=codec))
    for codec, extension in [("gzip", "gz"), ("zstd", "zst")]:
        write(f"polars.csv.{extension}", lambda path: frame.write_csv(path, compression=codec))
        for kind in ["csv", "json"]:
            write(f"duckdb.{kind}.{extension}", lambda path: db.execute(f"copy numbers to '{path}' (format {kind}, compression {codec})"))
        with pa.CompressedOutputStream(f"pyarrow.parquet.{extension}", codec) as out:
            out.write(open("pyarrow-none.parquet", "rb").read())
        paths.append(f"pyarrow.parquet.{extension}")
    text = frame.write_csv().encode()
    checked = zstandard.ZstdCompressor(write_checksum=True)
    write("frames.csv.zst", lambda path: open(path, "wb").write(checked.compress(text[:1000]) + checked.compress(text[1000:])))
    write("pandas.csv.zip", lambda path: numbers.to_pandas().to_csv(path, index=False))
    with zipfile.ZipFile("zip64.zip", "w") as archive:
        archive.writestr("README.txt", "About the table")
        with archive.open("data/table.parquet", "w", force_zip64=True) as entry:
            entry.write(open("polars-zstd.parquet", "rb").read())
    return [*paths, "zip64.zip"]


def durations():
    waits = [timedelta(hours=10), None, timedelta(days=400, seconds=1)]
    seconds = {"wait": [wait and wait.total_seconds() for wait in waits]}

    def both(name, table, expected):
        pq.write_table(table, f"{name}.parquet")
        with pa.ipc.new_file(f"{name}.arrow", table.schema) as writer:
            writer.write_table(table)
        cases[f"{name}.parquet"] = cases[f"{name}.arrow"] = expected

    for unit in ["s", "ms", "us", "ns"]:
        both(f"pyarrow-{unit}", pa.table({"wait": pa.array(waits, pa.duration(unit))}), seconds)
    for unit in ["ms", "us", "ns"]:
        frame = pl.DataFrame({"wait": waits}, schema={"wait": pl.Duration(unit)})
        frame.write_parquet(f"polars-{unit}.parquet")
        frame.write_ipc(f"polars-{unit}.arrow")
        cases[f"polars-{unit}.parquet"] = cases[f"polars-{unit}.arrow"] = seconds
    inner = pa.struct([("n", pa.int64()), ("waits", pa.list_(pa.duration("ms")))])
    both("nested", pa.table({"inner": pa.array([{"n": 5, "waits": waits[:1]}], inner)}), {"inner": [{"n": 5, "waits": [36_000]}]})

    db.execute("create table spans as select unnest([interval '2 days 10 hours', interval '14 months 1.5 seconds', null]) wait")
    epochs = {"wait": [row[0] for row in db.execute("select epoch(wait) from spans").fetchall()]}
    db.execute("copy spans to 'duckdb-interval.parquet'")
    spans = pa.table(db.sql("from spans"))
    with pa.ipc.new_stream("duckdb-interval.arrows", spans.schema) as writer:
        writer.write_table(spans)
    cases["duckdb-interval.parquet"] = cases["duckdb-interval.arrows"] = epochs

    days = pd.to_datetime(["2025-02-14 10:31:07", "1969-11-30 23:59:59"])
    periods = pd.DataFrame({freq: days.to_period(freq) for freq in ["Y", "Y-JUN", "Q", "Q-NOV", "M", "2M", "W", "W-WED", "D", "h", "min", "s", "ns"]})
    spelling = lambda freq: "%Y-%m-%dT%H:%M:%SZ" if freq.islower() else "%Y-%m-%d"
    starts = {freq: [period.start_time.strftime(spelling(freq)) for period in periods[freq]] for freq in periods}
    both("periods", pa.Table.from_pandas(periods), starts)


def layouts():
    frame = pd.DataFrame({"city": ["Graz", None, "Leeds"], "2024": [1.5, 2.5, None]}, index=[7, 3, 5])
    columns = {"city": ["Graz", None, "Leeds"], "2024": [1.5, 2.5, None]}
    for orient in ["columns", "index", "split", "table", "records"]:
        frame.to_json(f"{orient}.json", orient=orient)
        cases[f"{orient}.json"] = columns if orient == "records" else {"index": [7, 3, 5], **columns}
    frame.to_json("values.json", orient="values")
    cases["values.json"] = {"_c0": columns["city"], "_c1": columns["2024"]}
    # pandas merges the cells of an index's outer level.
    pd.DataFrame({"region": ["N", "N", "S", "S"], "shop": list("abcd"), "sales": [1, 2, 3, 6]}).set_index(["region", "shop"]).to_excel("merged.xlsx")
    cases["merged.xlsx"] = {"region": ["N", "N", "S", "S"], "shop": list("abcd"), "sales": [1, 2, 3, 6]}

    union = pa.UnionArray.from_sparse(pa.array([0, 1], pa.int8()), [pa.array([1, 2]), pa.array(["a", "b"])])
    runs = pa.RunEndEncodedArray.from_arrays([2], ["x"])
    for name, odd in {"union": union, "runs": runs, "view": pa.array([[1], [2]], pa.list_view(pa.int32()))}.items():
        table = pa.table({"odd": odd, "id": [1, 2], "text": pa.array(["a", "b"], pa.string_view()), "kind": pa.array(["u", "u"]).dictionary_encode()})
        with pa.ipc.new_file(f"{name}.arrow", table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
            writer.write_table(table)
        cases[f"{name}.arrow"] = {"id": [1, 2], "text": ["a", "b"], "kind": ["u", "u"]}


def foreign():
    frame = pd.DataFrame({"city": ["Graz", "Porto"], "amount": [1.5, 2.5]})
    for version in [114, 117, 118]:
        frame.to_stata(f"{version}.dta", version=version)
    frame.to_html("page.csv")
    frame.to_xml("table.xml", parser="etree", xml_declaration=False)
    frame.to_pickle("table.pkl")
    for extension in ["tar", "tar.gz", "bz2", "xz"]:
        frame.to_csv(f"table.csv.{extension}")
    duckdb.connect("table.duckdb").execute("create table t as select 1").close()
    return {"114.dta": "Stata", "117.dta": "Stata", "118.dta": "Stata", "page.csv": "web page", "table.xml": "XML", "table.pkl": "pickle",
            "table.csv.tar": "tar archive", "table.csv.tar.gz": "tar archive", "table.csv.bz2": "bzip2", "table.csv.xz": "xz", "table.duckdb": "DuckDB"}


def read_ours():
    sheet = openpyxl.load_workbook("ours.xlsx").active
    cells = [[[cell.data_type, cell.value.isoformat() if isinstance(cell.value, datetime) else cell.value] for cell in row] for row in sheet]
    readers = {"pyarrow": pq.read_table("ours.parquet"), "Polars": pl.read_parquet("ours.parquet").to_arrow(), "DuckDB": pa.table(db.sql("from 'ours.parquet'"))}
    equal = {name: table.to_pydict() == numbers.to_pydict() for name, table in readers.items()}
    # DuckDB skips row groups by their statistics.
    counts = lambda table: [db.sql(f"select count(*) from {table} where {test}").fetchall() for test in ["price = 0", "city >= 'city 9'", "id = 39999"]]
    equal["DuckDB, filtered"] = counts("'ours.parquet'") == counts("numbers")
    return {"cells": cells, "equal": equal}


durations()
layouts()
json.dump({"codecs": codecs(), "cases": {path: list(columns.items()) for path, columns in cases.items()}, "foreign": foreign(), **read_ours()}, sys.stdout)
