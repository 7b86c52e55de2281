"""Checks ONNX files and runs them in ONNX Runtime: run_models.py JOBS ANSWERS.

A job has a `model` file and `columns` of raw values. The answer has its outputs, or the error that stopped it.
"""

import json
import math
import sys

import numpy as np
import onnx
import onnxruntime

onnxruntime.set_default_logger_severity(4)
options = onnxruntime.SessionOptions()
options.intra_op_num_threads = 1


def tensor(port, values):
    if port.type == "tensor(string)":
        return np.array(["" if value is None else value for value in values], dtype=object).reshape(-1, 1)
    return np.array(values, dtype=float).reshape(-1, port.shape[1])


def cell(value):
    return json.dumps(value) if isinstance(value, float) and not math.isfinite(value) else value


def run(job):
    model = onnx.load(job["model"])
    onnx.checker.check_model(model, full_check=True)
    session = onnxruntime.InferenceSession(job["model"], options)
    feed = {port.name: tensor(port, job["columns"][port.name]) for port in session.get_inputs()}
    names = [port.name for port in session.get_outputs()]
    outputs = session.run(names, feed)
    # A row's answer must not depend on its batch.
    for rows in (slice(0, 1), slice(0, 0)):
        for whole, part in zip(outputs, session.run(names, {name: values[rows] for name, values in feed.items()})):
            same = np.testing.assert_allclose if whole.dtype == float else np.testing.assert_array_equal
            same(part, whole[rows])
    return {
        "domains": sorted({node.domain for node in model.graph.node}),
        "inputs": {port.name: [port.type, *port.shape] for port in session.get_inputs()},
        "outputs": {name: [[cell(value) for value in row] for row in values.tolist()] for name, values in zip(names, outputs)},
    }


def answer(job):
    try:
        return run(job)
    except Exception as error:  # The test that asked shows it.
        return {"error": str(error)[:3000]}


with open(sys.argv[1], encoding="utf-8") as jobs, open(sys.argv[2], "w", encoding="utf-8") as answers:
    json.dump({name: answer(job) for name, job in json.load(jobs).items()}, answers, allow_nan=False)
