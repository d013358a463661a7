"""Splits rows, measures the errors of predicted ratings, and chooses the users whose lists are scored."""

from __future__ import annotations

from contextlib import ExitStack

from als_training import Biases, Fitted, Json, cached, fit_biases, rated
from pyspark.sql import Column, DataFrame, Row
from pyspark.sql import functions as F

MOST_LISTS = 100_000


def draw(seed: int, *columns: str) -> Column:
    """A number in [0, 1) that depends on the row alone, so it is the same however the rows are partitioned."""
    return F.pmod(F.xxhash64(*columns, F.lit(seed)), F.lit(2**32)) / 2**32


def split(rows: DataFrame, holdout: Json) -> tuple[DataFrame, DataFrame]:
    chance = draw(holdout["seed"], "user", "item")
    if holdout["by"] == "time":
        latest = rows.approxQuantile("time", [1 - holdout["share"]], 1e-4)
        if not latest:
            raise ValueError("The ratings have no times to split by. Leave out --split-by time.")
        is_test = F.coalesce(F.col("time") > latest[0], F.lit(False))
    elif holdout["by"] == "folds":
        is_test = F.floor(chance * holdout["folds"]) == holdout["fold"]
    else:
        is_test = chance < holdout["share"]
    return rows.where(~is_test), rows.where(is_test)


def mark_cold(train: DataFrame, test: DataFrame) -> DataFrame:
    for side in ("user", "item"):
        test = test.join(train.select(side).distinct().withColumn(f"known_{side}", F.lit(True)), side, "left")
    return test.select("user", "item", "value", (F.isnull("known_user") | F.isnull("known_item")).alias("cold"))


def rating_scores(fitted: Fitted, train: DataFrame, test: DataFrame, scope: ExitStack) -> Json | None:
    train, test = rated(train), rated(test)
    biases: Biases = fitted.biases or fit_biases(train, scope)
    lowest, highest = train.agg(F.min("value"), F.max("value")).collect()[0]
    baseline, product = F.col("baseline"), F.col("prediction").cast("double")
    predicted = baseline + F.nanvl(product, F.lit(0.0)) if fitted.biases else F.nanvl(product, baseline)

    def errors(rows: DataFrame) -> Row:
        guesses = (predicted, baseline, F.lit(biases.mean))
        misses = [F.least(F.greatest(guess, F.lit(lowest)), F.lit(highest)) - F.col("value") for guess in guesses]
        scored = fitted.model.transform(biases.baseline(rows))
        return scored.agg(F.avg(F.abs(misses[0])), *(F.sqrt(F.avg(miss * miss)) for miss in misses)).collect()[0]

    mae, rmse, biases_rmse, mean_rmse = errors(test)
    if rmse is None:
        return None
    baselines = {"mean": {"rmse": mean_rmse}, "biases": {"rmse": biases_rmse}}
    return {"rmse": rmse, "mse": rmse**2, "mae": mae, "trainRmse": errors(train)[1], "baselines": baselines}


def held_out_users(train: DataFrame, test: DataFrame, rules: Json, scope: ExitStack) -> DataFrame:
    """The users who have a relevant test row, or a sample of them, with their `relevant` and their `seen` items."""
    mean = train.agg(F.avg("value")).collect()[0][0] if rules["valuesAreRatings"] else None
    if mean is not None:
        test = test.where(F.isnull("value") | (F.col("value") >= mean))
    users = cached(test.groupBy("user").agg(F.collect_list("item").alias("relevant")), scope)
    sample = users.where(draw(0, "user") < MOST_LISTS / max(users.count(), 1))
    if rules["includeSeen"]:
        return sample.withColumn("seen", F.lit(None).cast("array<int>"))
    return sample.join(train.groupBy("user").agg(F.collect_list("item").alias("seen")), "user", "left")


def handle_cold(train: DataFrame, test: DataFrame, rules: Json, scope: ExitStack) -> tuple[DataFrame, Json]:
    """The test rows to score, and the counts of rows."""
    test = cached(mark_cold(train, test), scope)
    rows, cold = test.agg(F.count("*"), F.count(F.when(F.col("cold"), 1))).collect()[0]
    if rules["cold"] == "drop":
        test, rows = test.where(~F.col("cold")), rows - cold
    return test, {"train": train.count(), "test": rows, "cold": cold}
