"""Trains LightGBM and XGBoost models and asks each about new rows: train_boosters.py FOLDER ROWS ROUNDS [CSV:TARGET…].

FOLDER gets each model's file, and `answers.json` with the rows, the library's predictions and its SHAP values.
"""

import json
import sys
import warnings
from pathlib import Path

import lightgbm as lgb
import numpy as np
import pandas as pd
import xgboost as xgb

warnings.simplefilter("ignore")
folder, rows, rounds = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
random = np.random.default_rng(0)
CITIES = ["Oslo", "Lima", "New York", "a,b", 'say "hi"', "007", "Pune"]
SIZES = ["small", "medium", "large", "huge"]
cases, refused, tables = {}, {}, {}


def table(count):
    """Numbers with gaps and zeros, and categories of every kind."""
    gaps = lambda values, share=0.1: pd.Series(values).mask(random.random(count) < share)
    return pd.DataFrame(
        {
            "amount": gaps(random.normal(0, 3, count).round(2)),
            "whole": random.integers(-3, 9, count).astype(float),
            "sparse": gaps(np.where(random.random(count) < 0.5, 0, random.normal(0, 1, count).round(3))),
            "flag": random.random(count) < 0.4,
            "city": gaps(random.choice(CITIES, count)).astype("category"),
            "store": pd.Categorical(random.choice([10, 20, 35, 400], count)),
            "prediction": random.random(count).round(4),
        }
    )


def signal(x):
    city = x.city.cat.codes.map(lambda code: [0, 2, -2, 1, -1, 3, -3, 2.5][code])
    amount = np.sin(x.amount.fillna(2)) + (x.amount > 0)
    sparse = 2 * (x["sparse"] == 0) + x["sparse"].fillna(1)
    noise = random.normal(0, 0.5, len(x))
    return (amount + 0.3 * x.whole * x.flag + sparse + city + (x.store == 35) + x.prediction + noise).to_numpy()


train = table(rows)
value = signal(train)
rank = value.argsort().argsort() / rows
targets = {
    "value": 1e5 * value,
    "positive": np.exp(value / 3),
    "count": random.poisson(np.exp(value / 4)),
    "share": rank,
    "binary": (rank > 0.7).astype(int),
    "three": np.digitize(rank, [0.2, 0.7]),
}


def new_rows():
    """Also gaps where training had none, values around zero, and categories that training did not see."""
    x = table(max(rows // 10, 24))
    x.loc[0:2, "whole"] = np.nan
    x.loc[3:7, "sparse"] = [1e-36, -1e-36, -1.0000000180025095e-35, 1e-30, -0.0]
    x["city"] = x.city.astype(object).mask(x.index == 8, "Nowhere")
    x["store"] = x.store.astype(object).mask(x.index == 9, 77).mask(x.index == 10)
    return x


def with_codes(x):
    """Every column as a number. Some codes are fractions, negative or new."""
    coded = like(train, x).apply(lambda column: column.cat.codes if column.dtype == "category" else column).astype(float)
    coded.loc[x.city.isna(), "city"] = np.nan
    if x is not train:
        coded.loc[11:16, "city"] = [2.5, -0.5, -1, 7, 8, 1000]
    return coded


def like(training, x):
    """New rows in the training columns' types. An unseen category becomes a gap."""
    return x.astype({name: kind for name, kind in training.dtypes.items() if kind == "category"})


def on_limits(x, limits):
    """More rows, with a value on a split's limit or next to it, in float64 and in float32."""
    added = []
    for at, (name, limit) in enumerate([pair for pair in limits if x[pair[0]].dtype == float][: max(len(x) // 12, 2)]):
        below = float(np.nextafter(np.float32(limit), np.float32(-np.inf)))
        for centre in (limit, (below + limit) / 2):
            for near in (np.nextafter(centre, -np.inf), centre, np.nextafter(centre, np.inf)):
                added.append(x.iloc[[at]].assign(**{name: near}))
    return pd.concat([x, *added], ignore_index=True)


def cells(x):
    return {name: [None if pd.isna(cell) else cell for cell in column.astype(object)] for name, column in x.items()}


def record(name, files, x, shared, predictions, shap):
    """The first rows are the same for many cases, so they are written once."""
    key = next((key for key, known in tables.items() if known is shared), name)
    tables[key] = shared
    cases[name] = {
        "files": files,
        "table": key,
        "added": cells(x.iloc[len(shared) :]),
        "predictions": np.reshape(predictions, (len(x), -1)).tolist(),
        "shap": np.reshape(shap[:SHAP_ROWS], (len(shap[:SHAP_ROWS]), -1, x.shape[1] + 1)).tolist(),
    }


SHAP_ROWS = max(rows // 40, 4)
new = new_rows()
coded_new = with_codes(new)


def fit_lightgbm(target, x=train, categorical="auto", stop=False, **params):
    settings = {"verbose": -1, "num_threads": 1, "num_leaves": min(rows // 50, 31), "min_data_per_group": 5, "cat_smooth": 1}
    y = targets[target] if isinstance(target, str) else target
    data = lgb.Dataset(x, y, categorical_feature=categorical, group=params.pop("group", None))
    stopping = {"valid_sets": [data.create_valid(x, y[::-1])], "callbacks": [lgb.early_stopping(2, verbose=False)]}
    return lgb.train(settings | params, data, rounds, **(stopping if stop else {}))


def lightgbm(name, target, x=train, asked=new, shap_scale=1, **params):
    booster = fit_lightgbm(target, x, **params)
    booster.save_model(folder / f"lightgbm-{name}.txt")
    limits = []
    for tree in booster.dump_model()["tree_info"]:
        nodes = [tree["tree_structure"]]
        for node in nodes:
            if "split_feature" in node:
                nodes += [node["left_child"], node["right_child"]]
                if node["decision_type"] == "<=" and abs(node["threshold"]) < 1e30:
                    limits.append((x.columns[node["split_feature"]], node["threshold"]))
    all_rows = on_limits(asked, limits)
    given = like(x, all_rows)
    shap = booster.predict(given, pred_contrib=True) * shap_scale
    record(f"lightgbm {name}", [f"lightgbm-{name}.txt"], all_rows, asked, booster.predict(given), shap)


def matrix(x, y=None, types=None):
    return xgb.DMatrix(x, y, enable_categorical=True, feature_types=types)


def fit_xgboost(target, x=train, types=None, stop=False, **params):
    y = targets[target] if isinstance(target, str) else target
    data = matrix(x, y, types)
    stopping = {"evals": [(matrix(x, y[::-1], types), "check")], "early_stopping_rounds": 2, "verbose_eval": False}
    return xgb.train({"nthread": 1, "max_depth": 3 if rows < 1000 else 6} | params, data, rounds, **(stopping if stop else {}))


def xgboost(name, target, x=train, asked=new, types=None, formats=("json",), **params):
    booster = fit_xgboost(target, x, types, **params)
    files = [f"xgboost-{name}.{extension}" for extension in formats]
    for file in files:
        booster.save_model(folder / file)
    saved = json.loads(booster.save_raw("json"))["learner"]["gradient_booster"]
    limits = [
        (x.columns[feature], float(np.float32(limit)))
        for tree in saved.get("gbtree", saved)["model"]["trees"]
        for feature, limit, left, kind in zip(tree["split_indices"], tree["split_conditions"], tree["left_children"], tree["split_type"])
        if left >= 0 and kind == 0
    ]
    all_rows = on_limits(asked, limits)
    given = matrix(like(x, all_rows), types=types)
    used = {"iteration_range": (0, booster.best_iteration + 1)} if params.get("stop") else {}
    shap = booster.predict(given, pred_contribs=True, **used)
    record(f"xgboost {name}", files, all_rows, asked, booster.predict(given, **used), shap)


def refuse(name, booster, because):
    file = f"refused-{name}.{'txt' if isinstance(booster, lgb.Booster) else 'ubj'}"
    booster.save_model(folder / file)
    refused[file] = because


ordered = train.assign(whole=pd.Categorical.from_codes((train.whole % 4).astype(int), SIZES, ordered=True))
ordered_new = new.assign(whole=[*random.choice(SIZES, len(new) - 2), None, "vast"])
code_types = ["q", "q", "q", "q", "c", "c", "q"]

lightgbm("regression", "value")
lightgbm("binary", "binary", objective="binary")
lightgbm("multiclass", "three", objective="multiclass", num_class=3)
lightgbm("tweedie-zeros", "count", objective="tweedie", zero_as_missing=True)
lightgbm("ordered", "value", ordered, ordered_new)
lightgbm("codes", "value", with_codes(train), coded_new, categorical=["city", "store"])
xgboost("regression", "value", formats=("json", "ubj"))
xgboost("binary", "binary", objective="binary:logistic", formats=("ubj",))
xgboost("multiclass", "three", objective="multi:softprob", num_class=3, formats=("ubj",))
xgboost("poisson-stopped", "count", objective="count:poisson", stop=True, formats=("ubj",))
xgboost("codes", "value", with_codes(train), coded_new, code_types)

if rows >= 1000:
    for objective in ("poisson", "gamma", "regression_l1", "huber", "fair", "quantile", "mape"):
        lightgbm(objective, "positive", objective=objective)
    lightgbm("cross-entropy", "share", objective="cross_entropy")
    lightgbm("steep", "binary", objective="binary", sigmoid=2.5, shap_scale=2.5)
    lightgbm("two-classes", "binary", objective="multiclass", num_class=2)
    lightgbm("stopped", "value", stop=True)
    lightgbm("no-missing", "value", use_missing=False)
    lightgbm("dart", "binary", objective="binary", boosting="dart")
    lightgbm("forest", "binary", objective="binary", boosting="rf", bagging_fraction=0.7, bagging_freq=1, shap_scale=1 / rounds)
    lightgbm("stumps", "value", min_data_in_leaf=rows)
    lightgbm("deep", "value", num_leaves=255, min_data_in_leaf=2)
    lightgbm("some-categories", "value", categorical=["store"])
    spaced = {"amount": "net amount", "whole": "größe", "city": "город"}
    accented = lambda x: x.assign(city=x.city.astype(object).replace({"Oslo": "Tromsø", "Pune": "पुणे"})).rename(columns=spaced)
    accented_train = accented(train).astype({"город": "category"})
    lightgbm("accents", "value", accented_train, accented(new))

    for objective in ("reg:gamma", "reg:tweedie", "reg:absoluteerror", "reg:pseudohubererror", "reg:squaredlogerror", "survival:cox"):
        xgboost(objective.replace(":", "-"), "positive", objective=objective)
    xgboost("quantile", "value", objective="reg:quantileerror", quantile_alpha=0.8)
    xgboost("reg-logistic", "share", objective="reg:logistic")
    xgboost("logitraw", "binary", objective="binary:logitraw")
    xgboost("base-score", "binary", objective="binary:logistic", base_score=0.2)
    xgboost("two-classes", "binary", objective="multi:softprob", num_class=2)
    xgboost("parallel-stopped", "three", objective="multi:softprob", num_class=3, num_parallel_tree=3, subsample=0.7, stop=True)
    xgboost("dart", "positive", booster="dart", rate_drop=0.2)
    xgboost("pruned", "positive", with_codes(train), coded_new, tree_method="exact", gamma=5)
    xgboost("partitions", "value", max_cat_to_onehot=1)
    xgboost("one-hot", "value", max_cat_to_onehot=20)
    xgboost("ordered", "value", ordered, ordered_new)
    xgboost("accents", "value", accented_train, accented(new), formats=("json", "ubj"))
    cases["xgboost accents"]["options"] = {"categories": {"город": list(accented_train["город"].cat.categories)}}
    refused["xgboost-accents.json"] = "outside ASCII"

    squared = lambda scores, data: (scores - data.get_label(), np.ones(rows))
    refuse("linear-trees", fit_lightgbm("value", linear_tree=True), "linear trees")
    refuse("lambdarank", fit_lightgbm("three", objective="lambdarank", group=[rows]), "ranking")
    refuse("custom", fit_lightgbm("value", objective=squared), "custom objective")
    refuse("one-versus-all", fit_lightgbm("three", objective="multiclassova", num_class=3), "multiclassova")
    refuse("sqrt", fit_lightgbm("positive", reg_sqrt=True), "reg_sqrt")
    refuse("pairwise", fit_xgboost("three", objective="rank:pairwise"), "ranking")
    refuse("gblinear", fit_xgboost("value", with_codes(train), booster="gblinear"), "gblinear")
    refuse("hinge", fit_xgboost("binary", objective="binary:hinge"), "binary:hinge")
    refuse("quantiles", fit_xgboost("value", objective="reg:quantileerror", quantile_alpha=[0.1, 0.9]), "2 targets")
    vectors = fit_xgboost("three", with_codes(train), objective="multi:softprob", num_class=3, multi_strategy="multi_output_tree")
    refuse("vector-leaves", vectors, "multi_output_tree")

for argument in sys.argv[4:]:
    path, target = argument.rsplit(":", 1)
    data = pd.read_csv(path, sep=None, engine="python", encoding="utf-8-sig").dropna(subset=target).sample(frac=1, random_state=0).head(rows + 200).reset_index(drop=True)
    y = data.pop(target)
    data.columns = data.columns.str.replace(r"[][<:,\"{}]", "", regex=True)
    held = min(200, len(data) // 4)
    x = data[held:].astype({name: "category" for name in data.select_dtypes(object)})
    classes = y.nunique() if y.dtype == object or y.nunique() == 2 else 0
    labels = (y.astype("category").cat.codes if classes else y).to_numpy()[held:]
    many = {"num_class": classes} if classes > 2 else {}
    kind = min(classes, 3)
    lightgbm(Path(path).stem, labels, x, data[:held], objective={0: "regression", 2: "binary", 3: "multiclass"}[kind], **many)
    objective = {0: "reg:squarederror", 2: "binary:logistic", 3: "multi:softprob"}[kind]
    xgboost(Path(path).stem, labels, x, data[:held], objective=objective, formats=("ubj",), **many)

answers = {"tables": {key: cells(x) for key, x in tables.items()}, "cases": cases, "refused": refused}
(folder / "answers.json").write_text(json.dumps(answers, separators=(",", ":"), allow_nan=False))
