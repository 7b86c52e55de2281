"""Prints what pyarrow reads from each file, as JSON in which every value keeps its kind and all its digits."""
import json
import sys

import pyarrow as pa
import pyarrow.parquet as pq

PER_MICROSECOND = {"s": (10**6, 1), "ms": (1000, 1), "us": (1, 1), "ns": (1, 1000)}


def tag(scalar):
    kind, t = scalar.type, pa.types
    if not scalar.is_valid:
        return None
    if t.is_dictionary(kind):
        return tag(scalar.value)
    if isinstance(kind, pa.BaseExtensionType):
        return ["text", str(scalar.as_py())] if kind.extension_name == "arrow.uuid" else tag(scalar.value)
    if t.is_map(kind):
        return ["map", [[tag(entry[0]), tag(entry[1])] for entry in scalar.values]]
    if t.is_struct(kind):
        return ["struct", [[field.name, tag(scalar[at])] for at, field in enumerate(kind)]]
    if t.is_nested(kind):
        return ["list", [tag(item) for item in scalar.values]]
    if t.is_timestamp(kind):
        times, over = PER_MICROSECOND[kind.unit]
        return ["timestamp", str(scalar.value * times // over)]
    value = scalar.as_py()
    if isinstance(value, bytes):
        return ["bytes", value.hex()]
    if t.is_boolean(kind):
        return ["boolean", value]
    if t.is_decimal(kind):
        return ["number", format(value, "f")]
    if t.is_integer(kind) or t.is_floating(kind):
        return ["number", json.dumps(float(value) if t.is_floating(kind) else value)]
    return ["text", str(value)]


def tagged(table):
    return [[name, [tag(value) for value in column]] for name, column in zip(table.column_names, table.columns)]


def read(path):
    if path.endswith(".parquet"):
        return pq.ParquetFile(path, coerce_int96_timestamp_unit="us").read()
    return (pa.ipc.open_stream if path.endswith(".arrows") else pa.ipc.open_file)(path).read_all()


if __name__ == "__main__":
    json.dump({path: tagged(read(path)) for path in sys.argv[1:]}, sys.stdout)
