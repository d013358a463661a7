"""The two counts that the signals come down to: `Counter` of scripts/fit/counted-signals.ts, on the cluster."""

from __future__ import annotations

import math

from als_training import Json
from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

ENTRIES = "entry long, item int, weight double, group long"
SCALES = "item int, scale double"
LATEST_EVENTS = "item int, time double"

PAIRS_PER_TASK = 10_000_000


def walk_starts(entries: DataFrame, walk: Json) -> DataFrame:
    """For each group that has a walk: the `first` entry on the way, and its group."""
    first = {"own": F.min("entry"), "later": F.max("entry") + 1, "earlier": F.min("entry") - 1}[walk["over"]]
    groups = entries.select(F.col("entry").alias("first"), F.col("group").alias("first_group"))
    starts = entries.groupBy("group").agg(first.alias("first")).join(groups, "first")
    return starts.where(F.abs(F.col("first_group") - F.col("group")) <= walk["reach"])


def entries_met(entries: DataFrame, walk: Json) -> DataFrame:
    """Each `neighbour` on a group's walk, with its weight over its distance. A group's entries all walk one way."""
    step = -1 if walk["over"] == "earlier" else 1
    distances = F.explode(F.sequence(F.lit(1), F.lit(walk["reach"])))
    stops = walk_starts(entries, walk).withColumn("distance", distances)
    stops = stops.withColumn("stop", F.col("first_group") + step * (F.col("distance") - 1))
    met = stops.join(entries.withColumnRenamed("group", "stop"), "stop")
    return met.where(F.abs(F.col("entry") - F.col("first")) < walk["longest"]).select(
        "group", F.col("item").alias("neighbour"), (F.col("weight") / F.col("distance")).alias("share")
    )


def neighbours(entries: DataFrame, scales: DataFrame, walk: Json) -> DataFrame:
    """Each item's best neighbours with their `place` and `score`, by `Walk` of scripts/fit/neighbours/sequence.ts."""
    # Spark would size the tasks by the join's input, which is far smaller than its output.
    cores = entries.sparkSession.sparkContext.defaultParallelism
    tasks = max(cores, entries.count() * walk["longest"] // PAIRS_PER_TASK)
    pairs = (
        entries.repartition(tasks, "group")
        .join(entries_met(entries, walk), "group")
        .where(F.col("item") != F.col("neighbour"))
    )
    sums = pairs.groupBy("item", "neighbour").agg(F.sum(F.col("weight") * F.col("share")).alias("sum"))
    scaled = sums.join(scales.toDF("neighbour", "neighbour_scale"), "neighbour")
    # As f32, sums that differ only in the order of their terms are equal, and the tie goes to the lower position.
    scaled = scaled.withColumn("score", (F.col("sum") * F.col("neighbour_scale")).cast("float"))
    order = Window.partitionBy("item").orderBy(F.col("neighbour") >= walk["eligible"], F.desc("score"), "neighbour")
    kept = scaled.withColumn("place", F.row_number().over(order)).where(F.col("place") <= walk["keep"])
    return kept.join(scales, "item").select(
        "item", "place", "neighbour", (F.col("score") * F.col("scale")).alias("score")
    )


def trends(events: DataFrame, clock: Json) -> DataFrame:
    """Each item's `slow` and `fast` count, in which an event halves with every half-life of its age."""
    age = clock["now"] - F.col("time")
    slow, fast = (F.sum(F.exp(-math.log(2) / half_life * age)) for half_life in clock["halfLives"])
    return events.groupBy("item").agg(slow.alias("slow"), fast.alias("fast"))
