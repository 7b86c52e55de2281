"""Writes a Delta and an Iceberg table, and replaces their rows. Prints Iceberg's first snapshot id and a time between."""

import sys
import time
from datetime import datetime, timezone

import pyarrow as pa
from deltalake import write_deltalake
from pyiceberg.catalog.sql import SqlCatalog

folder = sys.argv[1]
first, second = pa.table({"n": [1, 2, 3]}), pa.table({"n": [10, 20]})

catalog = SqlCatalog("local", uri=f"sqlite:///{folder}/catalog.db", warehouse=f"file://{folder}")
catalog.create_namespace("tests")
table = catalog.create_table("tests.numbers", first.schema, location=f"file://{folder}/iceberg")
table.append(first)
write_deltalake(f"{folder}/delta", first)

time.sleep(0.1)
print(table.current_snapshot().snapshot_id)
print(datetime.now(timezone.utc).isoformat(timespec="milliseconds"))
time.sleep(0.1)

table.overwrite(second)
write_deltalake(f"{folder}/delta", second, mode="overwrite")
