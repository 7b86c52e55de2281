"""The rides pipeline and grid in scikit-learn: rides_sklearn.py MODEL TRAIN TEST"""

import pickle
import sys
import warnings
from time import perf_counter

import numpy as np
import polars as pl
from measure import CORES, peak_mb, report
from sklearn.compose import make_column_transformer
from sklearn.linear_model import ElasticNet
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler

model_path, train_path, test_path = sys.argv[1:]
warnings.simplefilter("ignore")

start = perf_counter()
rides = pl.read_csv(train_path)
features = make_column_transformer(
    (OneHotEncoder(drop="first", sparse_output=False), ["city"]),
    ("passthrough", ["distanceKm"]),
    (FunctionTransformer(np.digitize, kw_args={"bins": [7, 10, 16, 20]}), ["hour"]),
)
steps = make_pipeline(features, StandardScaler(), ElasticNet(precompute=True, max_iter=100))
grid = {"elasticnet__alpha": [0.001, 0.01, 0.1], "elasticnet__l1_ratio": [0, 0.5, 1]}
search = GridSearchCV(steps, grid, cv=3, scoring="neg_root_mean_squared_error", n_jobs=CORES, error_score="raise")
search.fit(rides.drop("price"), rides["price"].to_numpy())
with open(model_path, "wb") as file:
    pickle.dump(search.best_estimator_, file)
seconds = perf_counter() - start

test = pl.read_csv(test_path)
# The search runs in other processes, whose memory this one's peak would leave out.
report(seconds, peak_mb() if CORES == 1 else None, -search.score(test.drop("price"), test["price"].to_numpy()))
