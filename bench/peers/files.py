"""Whole jobs on files, with Polars reading and writing. Each is timed without its start-up and imports.

files.py predict CSV OUT MODEL TARGET   (MODEL is LightGBM's, from trees.py)
files.py convert CSV OUT snappy|zstd
files.py read PARQUET
"""

import pickle
import sys
from time import perf_counter

import polars as pl
from measure import peak_mb, report


def predict(data, out, model_path, target):
    import lightgbm  # noqa: F401  Imported before the clock starts.

    start = perf_counter()
    with open(model_path, "rb") as file:
        model, levels = pickle.load(file)
    frame = pl.read_csv(data)
    codes = (pl.col(name).cast(pl.Enum(known), strict=False).to_physical() for name, known in levels.items())
    p = model.predict(frame.with_columns(codes).drop("id", target).cast(pl.Float32).to_numpy())
    no, yes = levels[target]
    prediction = pl.when(pl.Series(p) > 0.5).then(pl.lit(yes)).otherwise(pl.lit(no))
    frame.with_columns(prediction=prediction, probability_no=1 - p, probability_yes=p).write_csv(out)
    return start


def convert(data, out, compression):
    start = perf_counter()
    pl.read_csv(data).write_parquet(out, compression=compression)
    return start


def read(data):
    start = perf_counter()
    pl.read_parquet(data)
    return start


job, *arguments = sys.argv[1:]
started = {"predict": predict, "convert": convert, "read": read}[job](*arguments)
report(perf_counter() - started, peak_mb())
