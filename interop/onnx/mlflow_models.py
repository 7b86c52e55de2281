"""Loads MLflow models with pyfunc, and scores a table in each form that pandas may give it: mlflow_models.py JOB."""

import json
import sys

import mlflow
import pandas as pd


def forms(files):
    csv = pd.read_csv(files["csv"])
    parquet = pd.read_parquet(files["parquet"])
    yield "csv", csv
    yield "parquet", parquet
    yield "nullable types", parquet.convert_dtypes()
    yield "categories and datetimes", csv.astype({"tier": "category", "day": "datetime64[ns]"})
    yield "records", parquet.to_dict("records")


def plain(scored):
    return scored.to_dict("records") if isinstance(scored, pd.DataFrame) else scored


def failure(work):
    try:
        work()
    except Exception as error:
        return str(error)


def score(folder, files):
    model = mlflow.pyfunc.load_model(folder)
    csv = pd.read_csv(files["csv"])
    return {
        "flavors": sorted(model.metadata.flavors),
        "outputs": model.metadata.get_output_schema().input_names(),
        "forms": {name: plain(model.predict(table)) for name, table in forms(files)},
        "only gaps": plain(model.predict(csv[csv.tier.isna()].astype({"tier": float}))),
        "with details": plain(model.predict(csv, params={"details": True})),
        "without details": plain(model.predict(csv, params={"details": False})),
        "missing column": failure(lambda: model.predict(csv.drop(columns="hour"))),
        "text for a number": failure(lambda: model.predict(csv.assign(hour="noon"))),
    }


if __name__ == "__main__":
    job = json.loads(sys.argv[1])
    print(json.dumps({name: score(folder, job) for name, folder in job["models"].items()}))
