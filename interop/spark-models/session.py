"""A Spark session, and what a saved model adds to a table in it."""

import json
import logging
import math

from pyspark.ml.linalg import Vector
from pyspark.sql import SparkSession


def start(**settings):
    defaults = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "1",
        "spark.python.sql.dataFrameDebugging.enabled": "false",
        "spark.broadcast.compress": "false",
        "spark.broadcast.blockSize": "64k",
    }
    spark = SparkSession.builder.master("local[2]").config(map=defaults | settings).getOrCreate()
    spark.sparkContext.setLogLevel("OFF")
    logging.disable()
    return spark


def cell(value):
    if isinstance(value, Vector):
        return [cell(slot) for slot in value.toArray().tolist()]
    if isinstance(value, float) and not math.isfinite(value):
        return {"number": json.dumps(value)}
    return value


def answer(model, table):
    """The columns that the model adds, and whether it left the table's own as they were."""
    result = model.transform(table)
    rows, width = result.collect(), len(table.columns)
    given = {repr(tuple(row)) for row in table.collect()}
    columns = [
        {"name": field.name, "type": field.dataType.simpleString(), "values": [cell(row[at]) for row in rows]}
        for at, field in enumerate(result.schema)
    ]
    kept = result.columns[:width] == table.columns and all(repr(row[:width]) in given for row in rows)
    return {"columns": columns[width:], "kept": kept}


def write_answer(path, work):
    try:
        result = work()
    except Exception as error:  # The test that asked shows it.
        result = {"columns": [], "kept": False, "error": str(error)[:3000]}
    with open(path, "w", encoding="utf-8") as file:
        json.dump(result, file, separators=(",", ":"), allow_nan=False)
