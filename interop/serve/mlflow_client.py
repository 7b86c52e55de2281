"""Asks a server as MLflow's own client does, and prints the answers as JSON: mlflow_client.py PORT CSV"""

import json
import sys

import pandas as pd
import requests
from mlflow.deployments import PredictionsResponse
from mlflow.pyfunc.scoring_server.client import ScoringServerClient

port, path = sys.argv[1:]
client = ScoringServerClient("127.0.0.1", port)
client.ping()
frame = pd.read_csv(path, parse_dates=["AppliedOn"])


def values(response):
    return response.get_predictions()[0].tolist()


def post(body, content_type="application/json"):
    response = requests.post(f"http://127.0.0.1:{port}/invocations", data=body, headers={"Content-Type": content_type})
    return values(PredictionsResponse.from_json(response.text))


answers = {
    "frame": values(client.invoke(frame)),
    "arrays": values(client.invoke({name: column.to_numpy() for name, column in pd.read_csv(path).items()})),
    "records": post('{"dataframe_records": %s}' % frame.to_json(orient="records", date_format="iso")),
    "epoch": post('{"dataframe_split": %s}' % frame.to_json(orient="split")),
    "csv": post(frame.to_csv(), "text/csv"),
}
print(json.dumps({"version": client.get_version(), "answers": answers}))
