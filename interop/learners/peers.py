"""Fits LightGBM and scikit-learn on generated tables, and prints the tables and what they gave as JSON."""

import json

import lightgbm
import numpy as np
from sklearn import linear_model, metrics, neural_network

random = np.random.default_rng(0)
ROWS = 6000
QUANTILE = 0.9

x = random.normal(size=(2 * ROWS, 5))
signal = 0.6 * x[:, 0] + 0.5 * np.sin(2 * x[:, 1]) + 0.3 * x[:, 2] * (x[:, 3] > 0)
mean = np.exp(signal)
weight = random.uniform(0.2, 2, size=ROWS)
noisy = signal + 0.3 * random.standard_t(3, size=2 * ROWS) * (1 + (x[:, 4] > 0))
labels = {
    "squared": noisy,
    "absolute": noisy,
    "quantile": noisy,
    "poisson": random.poisson(3 * mean).astype(float),
    "gamma": random.gamma(2, 500 * mean),
    "tweedie": random.gamma(random.poisson(0.5 * np.sqrt(mean)), 200 * np.sqrt(mean)),
}
losses = {
    "squared": metrics.mean_squared_error,
    "absolute": metrics.mean_absolute_error,
    "quantile": lambda y, p: metrics.mean_pinball_loss(y, p, alpha=QUANTILE),
    "poisson": metrics.mean_poisson_deviance,
    "gamma": metrics.mean_gamma_deviance,
    "tweedie": lambda y, p: metrics.mean_tweedie_deviance(y, p, power=1.5),
}


def boosted(name, **params):
    objective = {"squared": "l2", "absolute": "l1"}.get(name, name)
    settings = {"objective": objective, "alpha": QUANTILE, "num_leaves": 8, "num_threads": 1, "verbose": -1, **params}
    model = lightgbm.train(settings, lightgbm.Dataset(x[:ROWS], labels[name][:ROWS], weight=weight), 100)
    prediction = model.predict(x[ROWS:])
    return {"prediction": prediction.tolist(), "loss": losses[name](labels[name][ROWS:], prediction)}


def coefficients(model):
    return [*np.ravel(model.coef_), *np.ravel(model.intercept_)]


def log_linear(name, power):
    model = linear_model.TweedieRegressor(power=power, link="log", alpha=0, tol=1e-10, solver="newton-cholesky")
    return coefficients(model.fit(x[:ROWS], labels[name][:ROWS], sample_weight=weight))


wide = random.normal(size=(80, 400)) + random.normal(size=(80, 1))
wide_label = wide[:, :5] @ [3, -2, 2, 1, -1] + random.normal(size=80)
wide_classes = (wide_label > 0).astype(float)
lasso = linear_model.Lasso(alpha=0.2, tol=1e-12, max_iter=100_000).fit(wide / wide.std(axis=0), wide_label)
sparse_logistic = linear_model.LogisticRegression(l1_ratio=1, C=1 / (80 * 0.05), solver="saga", tol=1e-9, max_iter=100_000)
sparse_logistic.fit((wide - wide.mean(axis=0)) / wide.std(axis=0, ddof=1), wide_classes)
network = neural_network.MLPRegressor(hidden_layer_sizes=(64, 64), early_stopping=True, random_state=0).fit(x[:ROWS], noisy[:ROWS])

print(json.dumps({
    "columns": x.T.tolist(),
    "weight": weight.tolist(),
    "labels": {name: values.tolist() for name, values in labels.items()},
    "boosted": {name: boosted(name) for name in labels},
    "monotoneLoss": boosted("squared", monotone_constraints=[1, 1, 1, 0, 0])["loss"],
    "logLinear": {name: log_linear(name, power) for name, power in [("poisson", 1), ("tweedie", 1.5), ("gamma", 2)]},
    "networkLoss": metrics.mean_squared_error(noisy[ROWS:], network.predict(x[ROWS:])),
    "wide": {
        "rows": wide.tolist(),
        "label": wide_label.tolist(),
        "classes": wide_classes.tolist(),
        "lasso": (lasso.coef_ / wide.std(axis=0)).tolist(),
        "logistic": (sparse_logistic.coef_[0] / wide.std(axis=0, ddof=1)).tolist(),
    },
}))
