"""Opens our model with mlflow.onnx, and saves two boosters with their flavors: mlflow_flavors.py OURS CSV FOLDER."""

import json
import sys

import lightgbm
import mlflow
import pandas as pd
import xgboost

ours, csv, folder = sys.argv[1:]
x = pd.read_csv(csv)[["city", "seats", "distance é"]].astype({"city": "category"})
y = x.seats.fillna(9) + x.city.cat.codes

light = lightgbm.train({"verbose": -1, "min_data_in_leaf": 2, "min_data_per_group": 2}, lightgbm.Dataset(x, y), 5)
mlflow.lightgbm.save_model(light, f"{folder}/lightgbm", pip_requirements=[])
extreme = xgboost.XGBRegressor(n_estimators=5, enable_categorical=True).fit(x, y)
mlflow.xgboost.save_model(extreme, f"{folder}/xgboost", pip_requirements=[])

outputs = [port.name for port in mlflow.onnx.load_model(ours).graph.output]
print(json.dumps({"onnx": outputs, "lightgbm": light.predict(x).tolist(), "xgboost": extreme.predict(x).tolist()}))
