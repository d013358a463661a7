"""Has Spark fit and save a tuned pipeline on generated ratings, and writes down Spark's own answers from it."""

import json
import random
import sys
from pathlib import Path

from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import StringIndexer
from pyspark.ml.recommendation import ALS, ALSModel
from pyspark.ml.tuning import CrossValidatorModel
from pyspark.sql import DataFrame, SparkSession

out = Path(sys.argv[1])
settings: dict[str, bool | float | str | None] = {
    "spark.ui.enabled": "false",
    "spark.sql.shuffle.partitions": "2",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
}
spark = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()

draw = random.Random(1)
lines = [f"{u:03},book/é {i},{draw.randint(1, 5)}\n" for u in range(40) for i in draw.sample(range(30), 12)]
(out / "ratings.csv").write_text("".join(lines), encoding="utf-8")
ratings = spark.read.csv((out / "ratings.csv").as_uri(), "reader string, book string, rating float")

als = ALS(userCol="u", itemCol="i", rank=4, maxIter=3, seed=1).setNumBlocks(2)
pipeline = Pipeline(
    stages=[StringIndexer(inputCol="book", outputCol="i"), StringIndexer(inputCol="reader", outputCol="u"), als]
)
fitted: PipelineModel = pipeline.fit(ratings)
fitted.save((out / "pipeline").as_uri())
tuned = CrossValidatorModel(fitted, [1.0])
tuned._set(estimator=pipeline, estimatorParamMaps=[{als.rank: 4}], evaluator=RegressionEvaluator())
tuned.save((out / "tuned").as_uri())

model = fitted.stages[2]
assert isinstance(model, ALSModel)
rows = fitted.transform(ratings).collect()
readers, books = ({row[index]: row[name] for row in rows} for index, name in (("u", "reader"), ("i", "book")))


def lists(table: DataFrame, owners: dict[int, str], listed: dict[int, str]) -> dict[str, list[tuple[str, float]]]:
    return {owners[owner]: [(listed[index], score) for index, score in best] for owner, best in table.collect()}


answers = {
    "transform": [(row["reader"], row["book"], row["prediction"]) for row in rows],
    "forUsers": lists(model.recommendForAllUsers(10), readers, books),
    "forItems": lists(model.recommendForAllItems(10), books, readers),
}
(out / "answers.json").write_text(json.dumps(answers))
spark.stop()
