"""Prints a line of JSON for each of the cases in a file, from pyspark.ml."""
import json
import math
import sys

from pyspark.ml import Pipeline, classification, evaluation, feature
from pyspark.ml.linalg import DenseVector, SparseVector
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from pyspark.sql import SparkSession

CLASSES = {**vars(classification), **vars(evaluation), **vars(feature)}
SETTINGS = {
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.driver.host": "127.0.0.1",
    "spark.log.level": "OFF",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.codegen.wholeStage": "false",
}
spark = SparkSession.builder.master("local[1]").config(map=SETTINGS).getOrCreate()


def frame_of(schema, rows):
    doubles = [field.endswith("double") for field in schema.split(", ")]
    rows = [[float(cell) if double and cell is not None else cell for cell, double in zip(row, doubles)] for row in rows]
    return spark.createDataFrame(rows, schema).cache()


def plain(value):
    if isinstance(value, SparseVector):
        return {"size": value.size, "indices": value.indices.tolist(), "values": plain(value.values.tolist())}
    if isinstance(value, (DenseVector, list, tuple)):
        return [plain(item) for item in value]
    return "NaN" if isinstance(value, float) and math.isnan(value) else value


def answer(case):
    rows = frames[case.get("on", "customers")]
    result = {}
    if "stages" in case:
        stages = [CLASSES[name](**params) for name, params in case["stages"]]
        estimator = Pipeline(stages=stages)
        if "grid" in case:
            grid = ParamGridBuilder()
            for name, values in case["grid"].items():
                grid.addGrid(stages[-1].getParam(name), values)
            evaluator = evaluation.BinaryClassificationEvaluator()
            estimator = CrossValidator(estimator=estimator, estimatorParamMaps=grid.build(), evaluator=evaluator, foldCol="fold")
        model = estimator.fit(frames["customers"])
        last = model if "grid" in case else model.stages[-1]
        for name in case.get("members", []):
            value = getattr(last, name)
            result[name] = plain(DenseVector(value.toArray()) if name == "coefficients" else value)
        rows = model.transform(rows)
    if "columns" in case:
        result["rows"] = plain(rows.orderBy("id").select(case["columns"]).collect())
    if "evaluator" in case:
        name, params = case["evaluator"]
        result["metric"] = plain(CLASSES[name](**params).evaluate(rows))
    return result


with open(sys.argv[1]) as file:
    given = json.load(file)
frames = {name: frame_of(*table) for name, table in given["tables"].items()}
for case in given["cases"]:
    try:
        result = answer(case)
    except Exception:
        result = {"fails": True}
    print(json.dumps(result, ensure_ascii=False, separators=(",", ":")))
