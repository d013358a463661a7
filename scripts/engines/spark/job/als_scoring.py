"""Splits rows, and scores fitted vectors on the held-out ones, as scripts/evaluate/ does on one machine."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
from als_training import Biases, Fitted, Json, fit_biases, cached, rated
from numpy.typing import NDArray
from pyspark.sql import Column, DataFrame, Row
from pyspark.sql import functions as F

Array = NDArray[Any]

MOST_LISTS = 100_000
SCORES_PER_BATCH = 2**22
USUAL_MIN_RATINGS = 5
ENOUGH_ROWS = 200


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


@dataclass
class Items:
    """The items that a list may hold, most rated first."""

    ids: Array
    vectors: Array


def listable_items(fitted: Fitted, train: DataFrame) -> tuple[Items, int]:
    """Applies `defaultMinRatings` of src/model/min-ratings.ts. Also gives the size of the whole catalogue."""
    factors = fitted.model.itemFactors.withColumnRenamed("id", "item")
    counted = train.groupBy("item").count().join(factors, "item", "left")
    if fitted.biases:
        counted = counted.join(fitted.biases.items, "item", "left")
    rows = sorted(counted.collect(), key=lambda row: (-row["count"], row["item"]))
    bar = min(USUAL_MIN_RATINGS, rows[min(ENOUGH_ROWS, len(rows)) - 1]["count"])
    listed = [row for row in rows if row["count"] >= bar]
    # The last column is the item's bias, against a 1 in the user's vector.
    vectors = [(row["features"] or [0] * fitted.model.rank) + [row.asDict().get("item_bias") or 0] for row in listed]
    return Items(np.array([row["item"] for row in listed]), np.array(vectors, np.float32)), len(rows)


def best_unseen(scores: Array, seen: list[int], k: int) -> Array:
    """The positions of the best `k` scores. Overwrites those that were seen."""
    scores[seen] = -np.inf
    length = min(k, len(scores) - len(seen))
    best = np.argpartition(-scores, length - 1)[:length]
    return best[np.lexsort((best, -scores[best]))]


def list_measures(listed: Array, relevant: list[int], k: int) -> Array:
    """NDCG, recall, precision and hit rate."""
    discounts = 1 / np.log2(np.arange(k) + 2)
    hits = np.flatnonzero(np.isin(listed, relevant))
    ndcg = discounts[hits].sum() / discounts[: len(relevant)].sum()
    return np.array([ndcg, len(hits) / len(relevant), len(hits) / k, len(hits) > 0])


def score_users(users: Iterable[Row], items: Items, k: int) -> Iterator[tuple[int, Array, Array]]:
    """For the model, then the bestsellers: the sums of one partition's measures, and which items were listed."""
    position = {item: index for index, item in enumerate(items.ids.tolist())}
    count, sums, shown = 0, np.zeros((2, 4)), np.zeros((2, len(position)), bool)
    no_vector = [0.0] * (items.vectors.shape[1] - 1)
    remaining = iter(users)
    while batch := list(itertools.islice(remaining, max(1, SCORES_PER_BATCH // len(position)))):
        vectors = np.array([(user["features"] or no_vector) + [1] for user in batch], np.float32)
        for user, vector, scores in zip(batch, vectors, vectors @ items.vectors.T):
            seen = [position[item] for item in user["seen"] or [] if item in position]
            popular = np.arange(min(len(position), k + len(seen)))
            popular = popular[~np.isin(popular, seen)][:k]
            for row, best in enumerate((best_unseen(scores, seen, k) if vector[:-1].any() else popular, popular)):
                sums[row] += list_measures(items.ids[best], user["relevant"], k)
                shown[row, best] = True
        count += len(batch)
    yield count, sums, shown


def ranking_scores(fitted: Fitted, train: DataFrame, test: DataFrame, scoring: Json, scope: ExitStack) -> Json | None:
    mean = train.agg(F.avg("value")).collect()[0][0]
    if scoring["valuesAreRatings"] and mean is not None:
        test = test.where(F.isnull("value") | (F.col("value") >= mean))
    wanted = cached(test.groupBy("user").agg(F.collect_list("item").alias("relevant")), scope)
    if (candidates := wanted.count()) == 0:
        return None
    users = (
        wanted.where(draw(0, "user") < MOST_LISTS / candidates)
        .join(train.groupBy("user").agg(F.collect_list("item").alias("seen")), "user", "left")
        .join(fitted.model.userFactors.withColumnRenamed("id", "user"), "user", "left")
    )
    items, catalogue = listable_items(fitted, train)
    shared, k = train.sparkSession.sparkContext.broadcast(items), scoring["k"]
    scope.callback(shared.destroy)
    count, sums, shown = users.rdd.mapPartitions(lambda rows: score_users(rows, shared.value, k)).reduce(
        lambda one, other: (one[0] + other[0], one[1] + other[1], one[2] | other[2])
    )
    names = ("ndcg", "recall", "precision", "hitRate", "coverage")
    model, popular = (dict(zip(names, [*(sums[row] / count), shown[row].sum() / catalogue])) for row in (0, 1))
    return {"k": k, "users": count, **model, "baselines": {"popular": popular}}


def score(fits: dict[str, Fitted], train: DataFrame, test: DataFrame, scoring: Json, scope: ExitStack) -> Json:
    test = cached(mark_cold(train, test), scope)
    rows, cold = test.agg(F.count("*"), F.count(F.when(F.col("cold"), 1))).collect()[0]
    if scoring["cold"] == "drop":
        test, rows = test.where(~F.col("cold")), rows - cold
    scores: Json = {"rows": {"train": train.count(), "test": rows, "cold": cold}}
    if "rating" in fits:
        scores["rating"] = rating_scores(fits["rating"], train, test, scope)
    if scoring["lists"]:
        scores["ranking"] = ranking_scores(fits.get("taste") or fits["rating"], train, test, scoring, scope)
    return {name: value for name, value in scores.items() if value}
