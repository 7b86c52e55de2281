// The module through which `mlflow.pyfunc` loads our models. It is the same text for every model.

export const LOADER_MODULE = 'autopipe_pyfunc';

/**
 * MLflow's own loaders fall short. That of the ONNX flavor feeds flat arrays and flattens the probabilities, and that of
 * the Spark flavor guesses each column's type from its values, which fails on gaps.
 */
export const LOADER_SOURCE = `"""Scores an Autopipe model for mlflow.pyfunc: in ONNX Runtime if it can, and otherwise in Spark."""

import datetime
import importlib.util
import json
import os
import re

import numpy as np
import pandas as pd
from mlflow.exceptions import MlflowException
from mlflow.models import Model, utils

TRUTHS = {"true": 1.0, "t": 1.0, "yes": 1.0, "y": 1.0, "false": 0.0, "f": 0.0, "no": 0.0, "n": 0.0}


def text(value, is_date):
    if pd.isna(value):
        return None
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        value = int(value)
    # pandas writes a date to JSON as its milliseconds since 1970.
    if is_date and re.fullmatch(r"-?\\d{11,13}(\\.0)?", str(value)):
        value = pd.Timestamp(int(float(value)), unit="ms")
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def numbers(name, column, has_stray_words):
    if column.dtype.kind == "m":
        column = column.dt.total_seconds()
    elif column.dtype.kind not in "biuf":
        cells = [TRUTHS.get(cell.strip().lower(), cell) if isinstance(cell, str) else cell for cell in column]
        cells = pd.Series([np.nan if pd.isna(cell) else cell for cell in cells], dtype=object)
        try:
            column = pd.to_numeric(cells, errors="coerce" if has_stray_words else "raise")
        except (TypeError, ValueError) as error:
            raise MlflowException.invalid_parameter_value(f"The column {name!r} must hold numbers. {error}") from error
    return column.to_numpy(dtype=float, na_value=np.nan)


class OnnxScorer:
    def __init__(self, path):
        import onnxruntime

        self.session = onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])

    def score(self, columns, types, outputs):
        feed = {}
        for name, values in columns.items():
            if types[name] == "string":
                values = np.array([value or "" for value in values], dtype=object)
            feed[name] = values if values.ndim == 2 else values.reshape(-1, 1)
        scored = [column for matrix in self.session.run(None, feed) for column in matrix.T]
        return dict(zip(outputs, scored))


class SparkScorer:
    def __init__(self, path):
        import mlflow.spark

        self.loaded = mlflow.spark._load_pyfunc(path)

    def score(self, columns, types, outputs):
        from pyspark.ml.linalg import Vectors, VectorUDT
        from pyspark.sql.types import DoubleType, StringType, StructField, StructType

        def cells(name):
            if types[name] == "string":
                return columns[name]
            if types[name] == "double":
                return [None if np.isnan(value) else value for value in columns[name].tolist()]
            return [Vectors.dense(row) for row in columns[name]]

        spark_types = {"string": StringType(), "double": DoubleType()}
        schema = StructType([StructField(name, spark_types.get(types[name], VectorUDT())) for name in columns])
        table = self.loaded.spark.createDataFrame(list(zip(*map(cells, columns))), schema)
        quoted = ["\`" + name.replace("\`", "\`\`") + "\`" for name in outputs]
        rows = self.loaded.spark_model.transform(table).select(*quoted).collect()
        return {name: np.array([row[at] for row in rows], dtype=object) for at, name in enumerate(outputs)}


class Predictor:
    def __init__(self, scorer, meta):
        settings = meta.flavors["python_function"]
        self.scorer = scorer
        self.types = {spec["name"]: spec["type"] for spec in meta.get_input_schema().to_dict()}
        self.outputs = json.loads(settings["output_columns"])
        self.defaults = {param.name: param.default for param in meta.get_params_schema().params}
        self.dates = json.loads(settings["date_columns"])
        self.stray_words = json.loads(settings["stray_word_columns"])

    def get_raw_model(self):
        return self.scorer.session if isinstance(self.scorer, OnnxScorer) else self.scorer.loaded.spark_model

    def read(self, name, column):
        if self.types[name] == "string":
            return [text(value, name in self.dates) for value in column.astype(object)]
        if self.types[name] == "double":
            return numbers(name, column, name in self.stray_words)
        return np.array([np.asarray(row, dtype=float) for row in column])

    def predict(self, table, params=None):
        columns = {name: self.read(name, table[name]) for name in self.types}
        scored = self.scorer.score(columns, self.types, self.outputs)
        if {**self.defaults, **(params or {})}["details"]:
            return pd.DataFrame(scored, index=table.index).infer_objects()
        return scored["prediction"].tolist()


def leave_types_to_predictor(schema):
    """No type in a signature takes a column of whole numbers both with gaps and without, since pandas gives it another
    dtype in each case. So for this one schema, MLflow checks that the columns are there, and Predictor converts them.
    """
    enforce = getattr(utils, "_enforce_named_col_schema", None)
    if enforce is None:
        return
    if not hasattr(enforce, "own_schemas"):
        original = enforce

        def enforce(table, given, *rest, **named):
            return table if given in enforce.own_schemas else original(table, given, *rest, **named)

        enforce.own_schemas = []
        utils._enforce_named_col_schema = enforce
    if schema not in enforce.own_schemas:
        enforce.own_schemas.append(schema)


def _load_pyfunc(path):
    meta = Model.load(os.path.join(path, "MLmodel"))
    onnx, spark = meta.flavors.get("onnx"), meta.flavors.get("spark")
    if onnx and (not spark or importlib.util.find_spec("onnxruntime") or not importlib.util.find_spec("pyspark")):
        scorer = OnnxScorer(os.path.join(path, onnx["data"]))
    else:
        scorer = SparkScorer(os.path.join(path, spark["model_data"]))
    leave_types_to_predictor(meta.get_input_schema())
    return Predictor(scorer, meta)
`;
