"""Prints what MLflow's own client sees of a run and of the model registered from it, then writes a run of its own."""
import json
import sys

import mlflow
from mlflow.entities import Metric

run_id, name = sys.argv[1:]
client = mlflow.MlflowClient()
run = client.get_run(run_id)
dataset = run.inputs.dataset_inputs[0].dataset
children = client.search_runs([run.info.experiment_id], f"tags.mlflow.parentRunId = '{run_id}'")
info = mlflow.models.get_model_info(f"models:/{name}/Production")

with mlflow.start_run(run_name="from python") as own:
    mlflow.log_param("depth", 4)
    mlflow.log_metric("nan", float("nan"))
    client.log_batch(own.info.run_id, [Metric("loss", step / 2, 1, step) for step in range(3)])
    mlflow.log_text("written in Python", "notes/a.txt")

report = {
    "name": run.info.run_name,
    "status": run.info.status,
    "experiment": client.get_experiment(run.info.experiment_id).name,
    "params": run.data.params,
    "metrics": {key: repr(value) for key, value in run.data.metrics.items()},
    "source": mlflow.data.get_source(dataset).uri,
    "columns": mlflow.types.Schema.from_json(json.dumps(json.loads(dataset.schema)["mlflow_colspec"])).input_names(),
    "children": [child.info.run_name for child in children],
    "notes": mlflow.artifacts.load_text(f"runs:/{run_id}/notes/größe.txt"),
    "long": mlflow.artifacts.load_text(f"runs:/{run_id}/{client.list_artifacts(run_id, 'long-values')[0].path}"),
    "flavors": list(info.flavors),
    "inputs": info.signature.inputs.to_dict(),
    "stage": client.get_model_version_by_alias(name, "champion").current_stage,
    "ownRun": own.info.run_id,
}
if hasattr(mlflow, "search_logged_models"):
    [logged] = mlflow.search_logged_models([run.info.experiment_id], "metrics.`recall__x003E_50K` < 0.5", output_format="list")
    others = [output.model_id for output in run.outputs.model_outputs]
    others.append(mlflow.models.get_model_info(logged.model_uri).model_id)
    report["logged"] = {
        "name": logged.name,
        "status": str(logged.status),
        "run": logged.source_run_id,
        "params": len(logged.params),
        "versions": json.loads(logged.tags["mlflow.modelVersions"]),
        "linked": [other == logged.model_id for other in others],
    }
print(json.dumps(report))
