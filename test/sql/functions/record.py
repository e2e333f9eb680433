"""Puts queries to Spark. record.mjs writes them to standard input, and reads the answers from the file that it names."""
import itertools
import json
import re
import sys

from pyspark.sql import SparkSession

BATCH = 16


def start():
    builder = SparkSession.builder.master("local[1]")
    for key, value in {
        "spark.ui.enabled": "false",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.shuffle.partitions": "1",
        "spark.sql.adaptive.enabled": "false",
        "spark.sql.codegen.wholeStage": "false",
        "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    }.items():
        builder = builder.config(key, value)
    spark = builder.getOrCreate()
    spark.sparkContext.setLogLevel("OFF")
    return spark


def answer(spark, query):
    """[names, types, *rows], or the class of the error."""
    try:
        frame = spark.sql(query)
        fields = frame.schema.fields
        places = [f"c{place}" for place in range(len(fields))]
        rows = frame.toDF(*places).selectExpr(*[f"CAST({place} AS STRING)" for place in places]).collect()
        return [[field.name for field in fields], [field.dataType.simpleString() for field in fields], *map(list, rows)]
    except Exception as error:
        found = re.search(r"\[([A-Z_]{5,})[\].]", str(error))
        return found[1] if found else "ERROR"


def answers(spark, items, rest):
    """Many items of one SELECT are asked at once, and one by one only if that fails."""
    whole = answer(spark, f"SELECT {', '.join(items)} {rest}")
    if len(items) == 1:
        return [whole]
    if isinstance(whole, str):
        return [answer(spark, f"SELECT {item} {rest}") for item in items]
    return [[[row[place]] for row in whole] for place in range(len(items))]


if __name__ == "__main__":
    request = json.load(sys.stdin)
    spark = start()
    for name, query in request["tables"].items():
        spark.sql(query).createOrReplaceTempView(name)
    results = []
    for rest, group in itertools.groupby(request["questions"], lambda question: question.get("rest")):
        questions = list(group)
        if rest is None:
            results += [answer(spark, question["sql"]) for question in questions]
            continue
        for start_at in range(0, len(questions), BATCH):
            results += answers(spark, [question["item"] for question in questions[start_at : start_at + BATCH]], rest)
    with open(sys.argv[1], "w") as out:
        json.dump(results, out)
    spark.stop()
