"""The rides pipeline in scikit-learn, saved for `mlflow models serve`: rides_mlflow.py FOLDER TRAIN"""

import sys

import mlflow.sklearn
import numpy as np
import pandas as pd
from mlflow.models import infer_signature
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler

folder, train_path = sys.argv[1:]
rides = pd.read_csv(train_path, nrows=50_000)
inputs = rides.drop(columns="price")
features = make_column_transformer(
    (OneHotEncoder(drop="first", sparse_output=False), ["city"]),
    ("passthrough", ["distanceKm"]),
    (FunctionTransformer(np.digitize, kw_args={"bins": [7, 10, 16, 20]}), ["hour"]),
)
model = make_pipeline(features, StandardScaler(), LinearRegression()).fit(inputs, rides["price"])
mlflow.sklearn.save_model(
    model,
    folder,
    signature=infer_signature(inputs, rides["price"].to_numpy()),
    serialization_format="cloudpickle",
    pip_requirements=["scikit-learn"],
)
