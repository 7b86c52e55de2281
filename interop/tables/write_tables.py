"""Writes tables with pyarrow, deltalake and pyiceberg into a folder, and prints what each library reads back."""
import json
import os
import shutil
import sys
import time
import uuid
from datetime import date, datetime, time as clock, timezone
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, write_deltalake
from pyiceberg.catalog.sql import SqlCatalog
from pyiceberg.manifest import DataFile, DataFileContent, FileFormat
from pyiceberg.partitioning import PartitionField, PartitionSpec
from pyiceberg.schema import Schema
from pyiceberg.transforms import IdentityTransform
from pyiceberg.typedef import Record
from pyiceberg.types import LongType, NestedField, StringType, TimeType, UUIDType

from tagged import tagged

os.chdir(sys.argv[1])
cases = {}
instant = datetime(1969, 12, 31, 23, 59, 59, 999999, timezone.utc)
UTC = pa.timestamp("us", "UTC")


def case(name, path, table, **options):
    cases[name] = {"path": path, "options": options, "columns": tagged(table)}


def now():
    time.sleep(0.02)
    moment = datetime.now(timezone.utc).isoformat()
    time.sleep(0.02)
    return moment


def rows(first):
    """Three rows of the types that every format here has."""
    inner = pa.struct([("n", pa.int32()), ("at", UTC), ("cost", pa.decimal128(30, 2))])
    return pa.table({
        "id": pa.array([first, first + 1, first + 2], pa.int32()),
        "big": [2**53 + 1, None, -(2**63)],
        "x": [-0.0, None, 0.0],
        "flag": [True, None, False],
        "city": ["São Paulo/=%2F +", None, "00501"],
        "day": [date(2024, 2, 29), None, date(1901, 1, 1)],
        "at": pa.array([instant, None, instant.replace(year=2024)], UTC),
        "price": pa.array([Decimal("19.99"), None, Decimal("-0.07")], pa.decimal128(38, 18)),
        "blob": [b"\x00\xff", None, b""],
        "tags": [["a", None], None, []],
        "inner": pa.array([{"n": 1, "at": instant, "cost": Decimal("12345678901234567890.12")}, None, {}], inner),
        "counts": pa.array([[("__proto__", 1), ("b", None)], None, []], pa.map_(pa.string(), pa.int64())),
    })


def arrow_files():
    table = rows(0)
    for name, values in {
        "__proto__": pa.array(["\ufeffa", None, "a"]).dictionary_encode(),
        "a.b": pa.array([2**64 - 1, None, 0], pa.uint64()),
        "u32": pa.array([2**32 - 1, None, 0], pa.uint32()),
        "i8": pa.array([-128, None, 1], pa.int8()),
        "f32": pa.array([0.1, float("nan"), float("-inf")], pa.float32()),
        "large": pa.array(["é", None, ""], pa.large_string()),
        "ms": pa.array([-1, None, 1], pa.timestamp("ms")),
        "ns": pa.array([-1, None, 1001], pa.timestamp("ns")),
        "clock": [clock(1, 2, 3, 4), None, clock(0, 0)],
        "cents": pa.array([Decimal("0.30"), None, Decimal("-1.10")], pa.decimal128(9, 2)),
        "nothing": pa.nulls(3),
        "deep": [[[{"v": [1, None]}, None], None, []], None, [[{"v": None}]]],
        "byNumber": pa.array([[(2, [1.5])], None, [(1, None)]], pa.map_(pa.int32(), pa.list_(pa.float64()))),
    }.items():
        table = table.append_column(name, pa.array(values))
    table = pa.concat_tables([table] * 40).combine_chunks()
    for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]:
        for pages in ["1.0", "2.0"]:
            path = f"{codec}-{pages}.parquet"
            pq.write_table(table, path, compression=codec, data_page_version=pages, row_group_size=50,
                           data_page_size=64, write_batch_size=7, write_page_checksum=True, use_dictionary=pages == "1.0")
            case(path, path, pq.read_table(path))
    table = table.append_column("view", pa.array(["a text of more than twelve bytes", None, "b"] * 40, pa.string_view()))
    for codec in [None, "lz4", "zstd"]:
        for path, start in [(f"{codec}.feather", pa.ipc.new_file), (f"{codec}.arrows", pa.ipc.new_stream)]:
            with start(path, table.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as writer:
                writer.write_table(table, max_chunksize=50)
            case(path, path, table)
    long = pa.table({"id": range(70_000), "list": [None if i % 7 == 0 else [i] * (i % 3) for i in range(70_000)],
                     "x": [None if i % 5 == 0 else i / 8 for i in range(70_000)]})
    pq.write_table(long, "long.parquet", compression="zstd")
    with pa.ipc.new_file("long.feather", long.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
        writer.write_table(long)


def delta_tables():
    def record(name, version=None, **options):
        case(name, "delta", DeltaTable("delta", version=version).to_pyarrow_table().sort_by("id"), **options)

    keys = ["city", "day", "flag"]
    write_deltalake("delta", rows(0), partition_by=keys)
    first = now()
    write_deltalake("delta", rows(10), mode="append")
    DeltaTable("delta").delete("id = 2")
    DeltaTable("delta").create_checkpoint()
    write_deltalake("delta", rows(20).append_column("added", pa.array([1, 2, 3])), mode="append", schema_mode="merge")
    DeltaTable("delta").delete("id = 10")
    record("delta, newest")
    record("delta, as of a time", 0, asOf=first)
    for version in [1, 2]:
        record(f"delta, version {version}", version)
        cases[f"delta, version {version}"]["options"] = {"version": version}
    shutil.copytree("delta", "delta-cleaned")
    for version in range(3):
        os.remove(f"delta-cleaned/_delta_log/{version:020}.json")
    cases["delta, from its checkpoint alone"] = {**cases["delta, newest"], "path": "delta-cleaned"}


def iceberg_tables():
    catalog = SqlCatalog("test", uri="sqlite:///catalog.db", warehouse=f"file://{os.getcwd()}/warehouse")
    catalog.create_namespace("db")

    def record(name, table, snapshot=None, **options):
        found = table.scan(snapshot_id=snapshot).to_arrow().sort_by("id")
        case(name, f"moved/db/{table.name()[-1]}", found, **options)

    table = catalog.create_table("db.sales", rows(0).schema)
    record("iceberg, with no snapshot", catalog.create_table("db.blank", rows(0).schema))
    table.append(rows(0))
    first, then = table.current_snapshot().snapshot_id, now()
    table.manage_snapshots().create_tag(first, "v1").commit()
    with table.update_spec() as spec:
        spec.add_field("city", IdentityTransform())
    table.append(rows(10))
    table.delete("id == 1")
    with table.update_schema() as schema:
        schema.rename_column("x", "y").rename_column("inner.n", "m").delete_column("big")
        schema.update_column("id", LongType())
    with table.update_schema() as schema:
        schema.add_column("big", LongType()).add_column("x", StringType())
    record("iceberg, moved and evolved", table)
    record("iceberg, a snapshot", table, first, version=str(first))
    record("iceberg, a tag", table, first, version="v1")
    record("iceberg, as of a time", table, first, asOf=then)
    for codec, version in [("snappy", "1"), ("zstd", "2")]:
        properties = {"format-version": version, **({"write.avro.compression-codec": codec} if codec == "zstd" else {})}
        plain = catalog.create_table(f"db.{codec}", rows(0).select(["id", "city"]).schema, properties=properties)
        added = f"warehouse/db/{codec}/added.parquet"
        pq.write_table(rows(0).select(["id", "city"]), added, compression=codec)
        plain.add_files([f"file://{os.getcwd()}/{added}"])
        with plain.update_schema() as schema:
            schema.rename_column("city", "town")
        record(f"iceberg {version}, a file without field ids", plain)
    # Spark has neither type. The data file is written without the two columns, so only the manifest has their values.
    schema = Schema(NestedField(1, "id", LongType()), NestedField(2, "key", UUIDType()), NestedField(3, "clock", TimeType()))
    spec = PartitionSpec(*(PartitionField(at, 1000 + at, IdentityTransform(), name) for at, name in [(2, "key"), (3, "clock")]))
    table = catalog.create_table("db.keys", schema, partition_spec=spec)
    key, path = uuid.UUID("f79c3e09-677c-4bbd-a479-3f349cb785e7"), "warehouse/db/keys/ids.parquet"
    pq.write_table(pa.table({"id": [1]}, pa.schema([pa.field("id", pa.int64(), metadata={"PARQUET:field_id": "1"})])), path)
    file = DataFile.from_args(content=DataFileContent.DATA, file_path=f"file://{os.getcwd()}/{path}", file_format=FileFormat.PARQUET,
                              partition=Record(key.bytes, 3_723_000_004), record_count=1, file_size_in_bytes=os.path.getsize(path))
    file.spec_id = 0
    with table.transaction() as change, change.update_snapshot().fast_append() as append:
        append.append_data_file(file)
    case("iceberg, UUID and time partitions", "moved/db/keys", pa.table({"id": [1], "key": [str(key)], "clock": [clock(1, 2, 3, 4)]}))
    os.rename("warehouse", "moved")


arrow_files()
delta_tables()
iceberg_tables()
json.dump(cases, sys.stdout)
