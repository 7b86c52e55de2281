"""Trains LightGBM, and saves it as its own text file and as ONNX: onnx_convert.py FOLDER TRAIN TEST TARGET ROUNDS.

`rows.json` gets test rows with categories as codes, which is what the ONNX file takes, and LightGBM's answers to them.
"""

import json
import sys
from pathlib import Path

import lightgbm
import onnxmltools
import pandas as pd
from onnxmltools.convert.common.data_types import FloatTensorType

VARIED_ROWS = 20_000
folder, train, test, target, rounds = Path(sys.argv[1]), *sys.argv[2:]

x = pd.read_csv(train).drop(columns="id", errors="ignore")
y = x.pop(target).astype("category").cat.codes
texts = list(x.select_dtypes(object))
x = x.astype({name: "category" for name in texts})
booster = lightgbm.train({"objective": "binary", "verbose": -1}, lightgbm.Dataset(x, y), int(rounds))
booster.save_model(folder / "model.txt")

inputs = [("input", FloatTensorType([None, x.shape[1]]))]
onnxmltools.save_model(onnxmltools.convert_lightgbm(booster, initial_types=inputs, zipmap=False), folder / "model.onnx")

rows = pd.read_csv(test, nrows=VARIED_ROWS)[x.columns].astype({name: x[name].dtype for name in texts})
coded = rows.assign(**{name: rows[name].cat.codes.where(rows[name].notna()) for name in texts}).astype(float)
saved = {"rows": json.loads(coded.to_json(orient="values")), "answers": booster.predict(rows).tolist()}
(folder / "rows.json").write_text(json.dumps(saved))
