"""Loads folders with stock Spark and applies each to a table: load_models.py JOBS.

A job names its `model`, `table` and `answer` files, and may give the model's `class` and SQL to `select` first. A class
of `pyspark` is used as Python users do. One of the JVM is used as Scala users do, which is also much quicker.
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pydoc import locate

from pyspark.sql import DataFrame

from session import answer, start, write_answer

# Far from UTC, and with summer time.
spark = start(**{"spark.sql.session.timeZone": "Pacific/Chatham"})


class JvmModel:
    def __init__(self, class_name, folder):
        self.model = getattr(spark._jvm, class_name).load(folder)

    def transform(self, table):
        return DataFrame(self.model.transform(table._jdf), spark)


@cache
def load(class_name, folder):
    return locate(class_name).load(folder) if class_name.startswith("pyspark") else JvmModel(class_name, folder)


def run(job):
    table = spark.read.parquet(job["table"])
    if "select" in job:
        table = table.selectExpr(*job["select"])
    return answer(load(job.get("class", "org.apache.spark.ml.PipelineModel"), job["model"]), table)


with open(sys.argv[1], encoding="utf-8") as file, ThreadPoolExecutor(2) as pool:
    list(pool.map(lambda job: write_answer(job["answer"], lambda: run(job)), json.load(file)))
spark.stop()
