"""In one Spark session: loads our models through MLflow and predicts, then logs a Spark model of its own."""
import json
import sys
from pathlib import Path

import mlflow
import pandas as pd
from pyspark.ml import Pipeline
from pyspark.ml.feature import StringIndexer, VectorAssembler
from pyspark.ml.regression import LinearRegression
from pyspark.sql import SparkSession

sys.path.append(str(Path(__file__).parents[1] / "onnx"))
from mlflow_models import plain, score  # noqa: E402

job = json.loads(sys.argv[1])
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.shuffle.partitions", "1")
    .getOrCreate()
)


def use(server):
    mlflow.set_tracking_uri(server)
    mlflow.set_registry_uri(server)


def predict(uri, server=None, withSpark=False):
    use(server)
    model = mlflow.pyfunc.load_model(uri)
    table = pd.read_parquet(job["data"])
    seen = {"inputs": model.metadata.signature.inputs.input_names(), "pyfunc": plain(model.predict(table))}
    if withSpark:
        seen["details"] = plain(model.predict(table, params={"details": True}))
        scored = mlflow.spark.load_model(uri).transform(spark.read.parquet(job["data"]))
        seen["spark"] = [row.prediction for row in scored.select("prediction").collect()]
    return seen


ours = [predict(**model) for model in job["models"]]

use(job["server"])
rows = spark.read.parquet(job["data"]).select("city", "hour", "price")
stages = [
    StringIndexer(inputCol="city", outputCol="cityIndex"),
    VectorAssembler(inputCols=["cityIndex", "hour"], outputCol="features"),
    LinearRegression(labelCol="price"),
]
fitted = Pipeline(stages=stages).fit(rows)
with mlflow.start_run() as run:
    logged = mlflow.spark.log_model(fitted, "model", registered_model_name="theirs", pip_requirements=["pyspark"])
theirs = {
    "uris": [f"runs:/{run.info.run_id}/model", "models:/theirs/1", logged.model_uri],
    "predictions": [row.prediction for row in fitted.transform(rows).collect()],
}
print(json.dumps({"ours": ours, "gaps": score(job["gaps"]["model"], job["gaps"]), "theirs": theirs}))
