"""Runs the cases on standard input in PySpark, and prints a line of JSON for each: its columns and rows, or its error."""
import json
import re
import sys

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession, Window, functions as F
from pyspark.sql.classic.column import Column
from pyspark.sql.classic.dataframe import DataFrame

given = json.load(sys.stdin)
settings = {
    "spark.ui.enabled": "false",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.log.level": "OFF",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
}
spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()


def table(schema, rows):
    """From literals, since rows from Python would start a worker for every query."""
    fields = [field.split(" ") for field in schema.split(", ")]
    structs = [F.struct(*[F.lit(value).cast(kind).alias(name) for value, (name, kind) in zip(row, fields)]) for row in rows]
    return spark.range(1).select(F.inline(F.array(*structs))).localCheckpoint()


tables = {name: table(**description) for name, description in given["tables"].items()}
for name, rows in tables.items():
    rows.createOrReplaceTempView(name)


def argument(value):
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    return frame(**content) if kind == "frame" else F.desc(content) if kind == "desc" else F.expr(content)


OPERATORS = dict(plus="add", multiply="mul", divide="truediv", mod="mod", gt="gt", geq="ge", lt="lt", equalTo="eq", notEqual="ne")
for java, python in {**OPERATORS, "and_": "and", "not_": "invert"}.items():
    setattr(Column, java, getattr(Column, f"__{python}__"))
DataFrame.col = DataFrame.__getitem__


def evaluate(program):
    source = re.sub(r"\(([\w, ]*)\) =>", r"lambda \1:", re.sub(r"\.(and|not)\(", r".\1_(", program))
    views = {name: spark.table(name) for name in ("emp", "orders", "events")}
    return eval(source, dict(views, F=F, Window=Window, true=True, false=False, null=None))


def frame(table=None, calls=(), sql=None, program=None):
    if program is not None:
        return evaluate(program)
    result = tables[table] if sql is None else spark.sql(sql)
    for method, *args in calls:
        result = getattr(result, method)(*map(argument, args))
    return result


for case in given["cases"]:
    try:
        result = frame(**case)
        places = [f"c{index}" for index in range(len(result.columns))]
        rows = result.toDF(*places).select(*[F.col(place).cast("string") for place in places]).collect() if places else []
        answer = {"columns": result.dtypes, "rows": rows}
    except PySparkException as error:
        answer = {"error": error.getCondition()}
    except Py4JJavaError:
        answer = {"error": None}
    print(json.dumps(answer, separators=(",", ":")))
