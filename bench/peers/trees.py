"""Tree learners, with Polars reading the file. Each library has its defaults but for the params named here.

trees.py train LEARNER MODEL TRAIN TEST TARGET
trees.py batch|row LEARNER MODEL DATA TARGET
trees.py explain lightgbm MODEL DATA TARGET
"""

import pickle
import sys
from time import perf_counter

import numpy as np
import polars as pl
from measure import CORES, peak_mb, report

mode, learner, model_path, *rest = sys.argv[1:]
target = rest[-1]

if learner == "lightgbm":
    import lightgbm
elif learner == "xgboost":
    import xgboost
else:
    from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier


def read(path, levels=None):
    """The features as a matrix, with categories as codes; the classes; and each text column's levels."""
    frame = pl.read_csv(path).drop("id", strict=False)
    if levels is None:
        texts = [name for name, kind in frame.schema.items() if kind == pl.String]
        levels = {name: frame[name].drop_nulls().unique().sort().to_list() for name in texts}
    frame = frame.with_columns(pl.col(name).cast(pl.Enum(known), strict=False).to_physical() for name, known in levels.items())
    features = frame.drop(target)
    categorical = [at for at, name in enumerate(features.columns) if name in levels]
    return features.cast(pl.Float32).to_numpy(), frame[target].to_numpy(), categorical, levels


def fit(x, y, categorical, classes):
    if learner == "lightgbm":
        goal = {"objective": "binary"} if classes == 2 else {"objective": "multiclass", "num_class": classes}
        params = {**goal, "num_leaves": 31, "max_bin": 255, "learning_rate": 0.1, "num_threads": CORES, "verbose": -1}
        return lightgbm.train(params, lightgbm.Dataset(x, y, categorical_feature=categorical), 100)
    if learner == "xgboost":
        goal = {"objective": "binary:logistic"} if classes == 2 else {"objective": "multi:softprob", "num_class": classes}
        params = {**goal, "grow_policy": "lossguide", "max_leaves": 31, "max_depth": 0, "max_bin": 255, "eta": 0.1, "nthread": CORES}
        kinds = ["c" if at in categorical else "q" for at in range(x.shape[1])]
        return xgboost.train(params, xgboost.QuantileDMatrix(x, y, feature_types=kinds, enable_categorical=True, max_bin=255), 100)
    if learner == "sklearn":
        return HistGradientBoostingClassifier(
            max_iter=100, max_leaf_nodes=31, max_bins=255, learning_rate=0.1, early_stopping=False,
            categorical_features=categorical or None, random_state=0,
        ).fit(x, y)
    return RandomForestClassifier(n_estimators=100, max_depth=12, n_jobs=CORES, random_state=0).fit(x, y)


def predictor(model):
    return model.predict if learner == "lightgbm" else model.inplace_predict if learner == "xgboost" else model.predict_proba


def train(train_path, test_path):
    start = perf_counter()
    x, y, categorical, levels = read(train_path)
    model = fit(x, y, categorical, len(levels[target]))
    with open(model_path, "wb") as file:
        pickle.dump((model, levels), file)
    seconds, peak = perf_counter() - start, peak_mb()
    x, y, _, _ = read(test_path, levels)
    p = np.asarray(predictor(model)(x), dtype=np.float64)
    right = np.where(y == 1, p, 1 - p) if p.ndim == 1 else p[np.arange(len(y)), y]
    report(seconds, peak, -np.log(np.maximum(right, 1e-15)).mean())


def score(data_path):
    with open(model_path, "rb") as file:
        model, levels = pickle.load(file)
    x = np.ascontiguousarray(read(data_path, levels)[0])
    predict = predictor(model)
    batches = [x] if mode == "batch" else [x[row : row + 1] for row in range(2000)]
    predict(x[:1])
    start = perf_counter()
    for batch in batches:
        predict(batch)
    report(1e6 * (perf_counter() - start) / sum(map(len, batches)), peak_mb())


def explain(data_path):
    start = perf_counter()
    with open(model_path, "rb") as file:
        model, levels = pickle.load(file)
    contributions = model.predict(read(data_path, levels)[0], pred_contrib=True, num_threads=CORES)
    pl.DataFrame(contributions).write_csv("contributions.csv")
    report(perf_counter() - start, peak_mb())


{"train": train, "explain": explain}.get(mode, score)(*rest[:-1])
