"""Runs the cases of a JSON file in Spark, and writes one answer a line: answer.py CASES ANSWERS."""

import datetime
import json
import logging
import math
import sys
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.ml import Pipeline, classification, evaluation, feature, regression
from pyspark.ml.linalg import Vector
from pyspark.ml.tuning import CrossValidator
from pyspark.sql import SparkSession

# Vectors wider than this are given by their entries.
WIDE = 64

TYPES = {
    "int32": (pa.int32(), int),
    "int64": (pa.int64(), int),
    "double": (pa.float64(), float),
    "boolean": (pa.bool_(), bool),
    "string": (pa.string(), str),
    "date": (pa.date32(), datetime.date.fromisoformat),
    "timestamp": (pa.timestamp("us", "UTC"), lambda text: datetime.datetime.fromisoformat(text.replace("Z", "+00:00"))),
}


def to_frame(spark, table):
    def array(column):
        arrow_type, parse = TYPES[column["type"]]
        return pa.array([None if cell is None else parse(cell) for cell in column["values"]], arrow_type)

    return spark.createDataFrame(pa.table({name: array(column) for name, column in table.items()}))


def with_floats(value):
    if isinstance(value, list):
        return [with_floats(item) for item in value]
    return float(value) if value in ("NaN", "Infinity", "-Infinity") else value


def build(described):
    kind = described["kind"]
    module = next(module for module in (feature, regression, classification, evaluation) if hasattr(module, kind))
    return getattr(module, kind)(**{name: with_floats(value) for name, value in described["params"].items()})


def plain(value):
    if isinstance(value, Vector):
        cells = value.toArray()
        if len(cells) <= WIDE:
            return [plain(cell) for cell in cells.tolist()]
        slots = cells.nonzero()[0]
        return {"size": len(cells), "slots": slots.tolist(), "values": [plain(cell) for cell in cells[slots].tolist()]}
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return json.dumps(value)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def attempt(work):
    """A failure in Spark is an answer too. One in this script is not."""
    try:
        return work()
    except (PySparkException, Py4JJavaError) as error:
        cause = getattr(error, "java_exception", None) or getattr(error, "_origin", None)
        if cause is None:
            raise
        while cause.getCause() is not None:
            cause = cause.getCause()
        return {"error": cause.toString().splitlines()[0][:160]}


def coefficients(model):
    last = model.stages[-1]
    if isinstance(last, regression.LinearRegressionModel):
        return {"coefficients": last.coefficients.toArray().tolist(), "intercepts": [last.intercept]}
    return {
        "coefficients": last.coefficientMatrix.toArray().flatten().tolist(),
        "intercepts": last.interceptVector.toArray().tolist(),
    }


def search(case, stages, train):
    grid = [{stages[-1].getParam(name): value for name, value in params.items()} for params in case["grid"]]
    validator = CrossValidator(
        estimator=Pipeline(stages=stages), estimatorParamMaps=grid, evaluator=build(case["evaluator"]), foldCol="fold"
    )
    result = validator.fit(train)
    return {"avgMetrics": result.avgMetrics, "stdMetrics": result.stdMetrics, "best": coefficients(result.bestModel)}


def columns(model, frame, names):
    rows = model.transform(frame).select(*names).collect()
    return {name: [plain(row[at]) for row in rows] for at, name in enumerate(names)}


def answer(case, frames):
    stages = [build(stage) for stage in case.get("sparkStages", case["stages"])]
    train = frames[case["train"]]
    if case["ask"] == "search":
        return search(case, stages, train)
    model = Pipeline(stages=stages).fit(train)
    if case["ask"] == "coefficients":
        return coefficients(model)
    if case["ask"] == "columns":
        return {name: attempt(lambda: columns(model, frames[name], case["columns"])) for name in case["scored"]}
    scored = model.transform(frames[case["scored"]])
    return [build(evaluator).evaluate(scored) for evaluator in case["evaluators"]]


def main(cases_path, answers_path):
    with open(cases_path, encoding="utf-8") as file:
        request = json.load(file)
    settings = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.session.timeZone": "UTC",
        # One partition makes sampling and quantiles repeatable. The rest only shortens small jobs.
        "spark.default.parallelism": "1",
        "spark.sql.shuffle.partitions": "1",
        "spark.sql.adaptive.enabled": "false",
        "spark.sql.codegen.wholeStage": "false",
        "spark.sql.codegen.factoryMode": "NO_CODEGEN",
        "spark.python.sql.dataFrameDebugging.enabled": "false",
        "spark.broadcast.compress": "false",
        "spark.broadcast.blockSize": "64k",
    }
    spark = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    spark.sparkContext.setLogLevel("OFF")
    logging.disable()
    frames = {name: to_frame(spark, table) for name, table in request["tables"].items()}

    def line(case):
        result = attempt(lambda: answer(case, frames))
        return json.dumps([case["name"], result], separators=(",", ":"), ensure_ascii=False, allow_nan=False) + "\n"

    with ThreadPoolExecutor(2) as pool, open(answers_path, "w", encoding="utf-8") as file:
        file.writelines(pool.map(line, request["cases"]))
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
