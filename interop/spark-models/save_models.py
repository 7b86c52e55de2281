"""Fits models in Spark, and saves each beside its answer: save_models.py TRAINING SCORING FOLDER NAME..."""

import sys
from concurrent.futures import ThreadPoolExecutor

from pyspark.ml import Pipeline, classification, feature, regression
from pyspark.ml.evaluation import BinaryClassificationEvaluator, RegressionEvaluator
from pyspark.ml.pipeline import PipelineModelWriter
from pyspark.ml.tuning import CrossValidator, TrainValidationSplit

from session import answer, start, write_answer

training_path, scoring_path, folder, *names = sys.argv[1:]
# Compiling queries costs more than it saves on so few rows.
spark = start(**{"spark.sql.codegen.wholeStage": "false", "spark.sql.codegen.factoryMode": "NO_CODEGEN"})
training, scoring = spark.read.parquet(training_path), spark.read.parquet(scoring_path)
INF = float("inf")


def outputs(name):
    return {"predictionCol": name, "probabilityCol": f"{name}_p", "rawPredictionCol": f"{name}_raw"}


def features():
    """Every feature stage, in a nested pipeline, under a linear model."""
    prepare = [
        feature.StringIndexer(inputCols=["city", "rooms", "grade"], outputCols=["c", "r", "g"], handleInvalid="keep"),
        feature.OneHotEncoder(inputCols=["c", "g"], outputCols=["c_hot", "g_hot"]),
        feature.Imputer(inputCols=["gappy"], outputCols=["filled"]),
        feature.Bucketizer(inputCol="x", outputCol="sign", splits=[-INF, 0, INF]),
        feature.QuantileDiscretizer(inputCol="y", outputCol="third", numBuckets=3),
        feature.TargetEncoder(inputCols=["c", "r"], outputCols=["c_sold", "r_sold"], labelCol="sold", smoothing=2, handleInvalid="keep"),
        feature.TargetEncoder(inputCol="g", outputCol="g_price", labelCol="price", targetType="continuous", handleInvalid="keep"),
        feature.FeatureHasher(inputCols=["band", "floors", "lift"], outputCol="hashed", numFeatures=8),
    ]
    columns = ["c_hot", "g_hot", "filled", "sign", "third", "c_sold", "r_sold", "g_price", "hashed", "v"]
    learn = [
        feature.VectorAssembler(inputCols=columns, outputCol="all"),
        feature.StandardScaler(inputCol="all", outputCol="standard"),
        feature.MinMaxScaler(inputCol="standard", outputCol="features", min=-1),
        regression.LinearRegression(labelCol="price", regParam=0.3, elasticNetParam=1),
    ]
    return Pipeline(stages=[Pipeline(stages=prepare), *learn])


def trees():
    """Every tree learner, with categories that the scoring table goes beyond."""
    small = {"maxDepth": 3, "seed": -3412166173833296810}
    return Pipeline(stages=[
        feature.StringIndexer(inputCol="band", outputCol="label"),
        feature.StringIndexer(inputCol="city", outputCol="c", handleInvalid="keep"),
        feature.VectorAssembler(inputCols=["x", "y", "c", "rooms", "grade"], outputCol="all"),
        feature.VectorIndexer(inputCol="all", outputCol="features", maxCategories=6, handleInvalid="keep"),
        regression.DecisionTreeRegressor(labelCol="price", predictionCol="tree", **small),
        regression.RandomForestRegressor(labelCol="price", predictionCol="forest", numTrees=3, **small),
        regression.GBTRegressor(labelCol="price", predictionCol="boosted", maxIter=2, **small),
        classification.GBTClassifier(labelCol="sold", maxIter=2, **small).setPredictionCol("sells").setProbabilityCol("sells_p").setRawPredictionCol("sells_raw"),
        classification.DecisionTreeClassifier(**outputs("class"), **small),
        classification.RandomForestClassifier(numTrees=3, **small).setThresholds([0.5, 0.3, 0.2]),
    ])


def cross_validated():
    learner = classification.LogisticRegression(labelCol="sold", threshold=0.3, maxIter=3)
    stages = [
        feature.StringIndexer(inputCol="grade", outputCol="g", handleInvalid="skip"),
        feature.VectorSizeHint(inputCol="v", size=3),
        feature.VectorAssembler(inputCols=["v", "g", "lift"], outputCol="features"),
        learner,
    ]
    evaluator = BinaryClassificationEvaluator(labelCol="sold")
    return CrossValidator(estimator=Pipeline(stages=stages), estimatorParamMaps=[{learner.regParam: 0.1}], evaluator=evaluator, numFolds=2, seed=1)


def split_validated():
    learner = regression.LinearRegression(featuresCol="v", labelCol="price")
    grid = [{learner.regParam: 5.0}, {learner.regParam: 0.01}]
    return TrainValidationSplit(estimator=learner, estimatorParamMaps=grid, evaluator=RegressionEvaluator(labelCol="price"), seed=1)


def python_written():
    """A multinomial model, with a sparse matrix, whose classes get other names at the end."""
    return Pipeline(stages=[
        feature.StringIndexer(inputCol="band", outputCol="label", stringOrderType="alphabetAsc"),
        feature.VectorAssembler(inputCols=["x", "y", "rooms", "lift"], outputCol="features"),
        classification.LogisticRegression(regParam=0.15, elasticNetParam=1, maxIter=5),
        feature.IndexToString(inputCol="prediction", outputCol="name", labels=["dear", "cheap", "fair"]),
    ])


def lone():
    return classification.LogisticRegression(featuresCol="v", labelCol="sold", maxIter=3)


def run(make):
    model, path = make().fit(training), f"{folder}/{make.__name__}"
    (PipelineModelWriter(model) if make is python_written else model).save(path)
    return answer(model, scoring)


with ThreadPoolExecutor(2) as pool:
    makers = [globals()[name] for name in names]
    list(pool.map(lambda make: write_answer(f"{folder}/{make.__name__}.json", lambda: run(make)), makers))
spark.stop()
