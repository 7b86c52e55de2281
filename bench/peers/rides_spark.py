"""The rides pipeline and grid in Spark, on every local core: rides_spark.py MODEL TRAIN TEST"""

import sys
from time import perf_counter

from measure import CORES, peak_mb, report
from pyspark.ml import Pipeline
from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import Bucketizer, OneHotEncoder, StandardScaler, StringIndexer, VectorAssembler
from pyspark.ml.regression import LinearRegression
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from pyspark.sql import SparkSession

model_path, train_path, test_path = sys.argv[1:]
settings = {
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.memory": "4g",
    "spark.sql.shuffle.partitions": str(CORES),
}
spark = SparkSession.builder.master(f"local[{CORES}]").config(map=settings).getOrCreate()
spark.sparkContext.setLogLevel("ERROR")


def read(path):
    return spark.read.csv(path, header=True, schema="city string, distanceKm double, hour int, price double")


start = perf_counter()
regression = LinearRegression(labelCol="price")
pipeline = Pipeline(
    stages=[
        StringIndexer(inputCol="city", outputCol="cityIndex"),
        OneHotEncoder(inputCol="cityIndex", outputCol="cityVector"),
        Bucketizer(inputCol="hour", outputCol="hourBucket", splits=[0, 7, 10, 16, 20, 24]),
        VectorAssembler(inputCols=["cityVector", "distanceKm", "hourBucket"], outputCol="assembled"),
        StandardScaler(inputCol="assembled", outputCol="features"),
        regression,
    ]
)
grid = ParamGridBuilder().addGrid(regression.regParam, [0.001, 0.01, 0.1]).addGrid(regression.elasticNetParam, [0, 0.5, 1])
evaluator = RegressionEvaluator(labelCol="price")
search = CrossValidator(estimator=pipeline, estimatorParamMaps=grid.build(), evaluator=evaluator, numFolds=3, seed=42)
model = search.fit(read(train_path).cache()).bestModel
model.write().overwrite().save(model_path)
seconds, peak = perf_counter() - start, peak_mb(spark.sparkContext._gateway.proc.pid)

loss = evaluator.evaluate(model.transform(read(test_path)))
spark.stop()
report(seconds, peak, loss)
