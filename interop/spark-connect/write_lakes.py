"""Writes a Delta and an Iceberg table whose second version replaces the first. Prints Iceberg's first snapshot id."""

import sys

import pyarrow as pa
from deltalake import write_deltalake
from pyiceberg.catalog.sql import SqlCatalog

folder = sys.argv[1]
first, second = pa.table({"n": [1, 2, 3]}), pa.table({"n": [10, 20]})

write_deltalake(f"{folder}/delta", first)
write_deltalake(f"{folder}/delta", second, mode="overwrite")

catalog = SqlCatalog("local", uri=f"sqlite:///{folder}/catalog.db", warehouse=f"file://{folder}")
catalog.create_namespace("tests")
table = catalog.create_table("tests.numbers", first.schema, location=f"file://{folder}/iceberg")
table.append(first)
print(table.current_snapshot().snapshot_id)
table.overwrite(second)
