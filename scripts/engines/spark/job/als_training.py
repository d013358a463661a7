"""Fits `taste` and `rating` with Spark's ALS, on rows of (user, item, value) with dense integer ids."""

from __future__ import annotations

import math
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from pyspark.ml.recommendation import ALS, ALSModel
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

Json = dict[str, Any]

BIAS_DAMPING = 5
BIAS_SWEEPS = 2
ROWS_PER_BLOCK = 5_000_000

# The defaults follow from the data's shape, since each trial of a search would cost a whole job.
TASTE_LAMBDA_SHARE = 0.25
RATING_LAMBDA_SHARE = 0.55
ALPHA_SHARE = 0.4


@dataclass
class Shape:
    rows: int
    users: int
    items: int

    @property
    def density(self) -> float:
        return self.rows / (self.users * self.items)

    @property
    def noise_level(self) -> float:
        """The largest singular value that unit noise gives a matrix of this shape, once it is scaled by its counts.

        With λ weighted by counts, ALS keeps the components whose singular value is above λ.
        """
        return math.sqrt(self.users / self.rows) + math.sqrt(self.items / self.rows)


@dataclass
class Biases:
    mean: float
    users: DataFrame
    items: DataFrame

    def baseline(self, rows: DataFrame) -> DataFrame:
        """Adds the column `baseline`. An unknown user or item has no bias."""
        joined = rows.join(self.users, "user", "left").join(self.items, "item", "left")
        total = self.mean + F.coalesce("user_bias", F.lit(0.0)) + F.coalesce("item_bias", F.lit(0.0))
        return joined.withColumn("baseline", total).drop("user_bias", "item_bias")


@dataclass
class Fitted:
    model: ALSModel
    objective: Json
    biases: Biases | None = None


def cached(frame: DataFrame, scope: ExitStack) -> DataFrame:
    """Caches a frame until the scope ends."""
    scope.callback(frame.unpersist)
    return frame.cache()


def rated(rows: DataFrame) -> DataFrame:
    return rows.where(F.col("value").isNotNull())


def rounded(setting: float) -> float:
    """To three digits, so that it can be typed as a flag."""
    return float(f"{setting:.3g}")


def shape_of(rows: DataFrame) -> Shape:
    shape = Shape(*rows.agg(F.count("*"), F.countDistinct("user"), F.countDistinct("item")).collect()[0])
    if shape.rows == 0:
        raise ValueError("No rows are left to train on. Give more ratings, or hold fewer out.")
    return shape


def fit_als(rows: DataFrame, target: Column, shape: Shape, settings: Json, **objective: Any) -> ALSModel:
    blocks = max(rows.sparkSession.sparkContext.defaultParallelism, math.ceil(shape.rows / ROWS_PER_BLOCK))
    als = ALS(
        rank=settings["rank"],
        maxIter=settings["iterations"],
        seed=settings["seed"],
        nonnegative=settings["nonnegative"],
        numUserBlocks=blocks,
        numItemBlocks=blocks,
        checkpointInterval=5,
        **objective,
    )
    return als.fit(rows.select("user", "item", target.cast("float").alias("rating")))


def scaled_weights(rows: DataFrame, weighting: Json) -> tuple[Column, Json]:
    """Each row's weight, as `weightOf` in src/model/objective.ts gives it, with the scale that makes their mean 1."""
    value = F.col("value")
    raw = F.greatest(value - weighting["lowest"], F.lit(0.0))
    if weighting["kind"] == "log":
        raw = F.log1p(F.greatest(value, F.lit(0.0)))
    mean = weighting["kind"] != "none" and rated(rows).agg(F.avg(raw)).collect()[0][0]
    if not mean:
        return F.lit(1.0), {**weighting, "kind": "none", "scale": 1}
    return F.when(value.isNull(), 1.0).otherwise(raw / mean), {**weighting, "scale": 1 / mean}


def fit_taste(rows: DataFrame, settings: Json) -> Fitted:
    shape = shape_of(rows)
    weight, weighting = scaled_weights(rows, settings["weighting"])
    alpha = settings.get("alpha", 1 / rounded(math.sqrt(shape.density) / ALPHA_SHARE))
    penalty = settings.get("lambda", rounded(TASTE_LAMBDA_SHARE * (1 + alpha) * shape.noise_level))
    # A row of weight 0 adds nothing, and Spark cannot solve for a user or item that has only such rows.
    model = fit_als(rows.where(weight > 0), weight, shape, settings, implicitPrefs=True, alpha=alpha, regParam=penalty)
    objective = {"method": "spark-implicit", "lambda": penalty, "alpha": alpha, "weighting": weighting}
    return Fitted(model, {**objective, "nonnegative": settings["nonnegative"]})


def fit_biases(rows: DataFrame, scope: ExitStack) -> Biases:
    """Damped means of what the other side leaves. Users come last, as they do when a visitor is solved."""
    mean = rows.agg(F.avg("value")).collect()[0][0]

    def solve(side: str, joined: DataFrame, other_bias: Column) -> DataFrame:
        bias = F.sum(F.col("value") - mean - other_bias) / (F.count("*") + BIAS_DAMPING)
        return cached(joined.groupBy(side).agg(bias.alias(f"{side}_bias")), scope)

    with_users = rows.withColumn("user_bias", F.lit(0.0))
    for _ in range(BIAS_SWEEPS):
        items = solve("item", with_users, F.col("user_bias"))
        users = solve("user", rows.join(items, "item"), F.col("item_bias"))
        with_users = rows.join(users, "user")
    return Biases(mean, users, items)


def fit_rating(rows: DataFrame, settings: Json, scope: ExitStack) -> Fitted:
    rows = rated(rows)
    shape = shape_of(rows)
    # What is left after the biases is negative half the time, which non-negative factors cannot fit.
    biases = None if settings["nonnegative"] else fit_biases(rows, scope)
    target = F.col("value")
    if biases:
        rows, target = cached(biases.baseline(rows), scope), target - F.col("baseline")
    spread = rows.agg(F.stddev_pop(target)).collect()[0][0] or 1.0
    penalty = settings.get("lambda", rounded(RATING_LAMBDA_SHARE * spread * shape.noise_level))
    model = fit_als(rows, target, shape, settings, regParam=penalty)
    if biases:
        return Fitted(model, {"method": "als-wr-residual", "lambda": penalty, "userDamping": BIAS_DAMPING}, biases)
    return Fitted(model, {"method": "als-wr", "lambda": penalty, "nonnegative": True})
