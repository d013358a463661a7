"""Each held-out user's best unseen items: the batch scoring of scripts/fit/als/, on the cluster.

These are candidates. The lists are made from them, and scored, by ../lists.ts.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
from als_training import Fitted
from numpy.typing import NDArray
from pyspark.sql import DataFrame, Row
from pyspark.sql import functions as F

Array = NDArray[Any]

SCORES_PER_BATCH = 2**22
SCHEMA = "seen array<int>, relevant array<int>, items array<int>, scores array<float>"


@dataclass
class Items:
    """In ascending order of their ids."""

    ids: Array
    vectors: Array


def items_with_ratings(fitted: Fitted, counts: DataFrame, min_ratings: int) -> Items:
    factors = fitted.model.itemFactors.withColumnRenamed("id", "item")
    table = counts.where(F.col("count") >= min_ratings).join(factors, "item", "left")
    if fitted.biases:
        table = table.join(fitted.biases.items, "item", "left")
    rows = sorted(table.collect(), key=lambda row: row["item"])
    # The last column is the item's bias, against a 1 in the user's vector.
    vectors = [(row["features"] or [0] * fitted.model.rank) + [row.asDict().get("item_bias") or 0] for row in rows]
    return Items(np.array([row["item"] for row in rows]), np.array(vectors, np.float32))


def top_k(scores: Array, k: int) -> Array:
    """The positions of the best `k` finite scores. Ties go to the earlier one."""
    threshold = np.partition(scores, -k)[-k] if k < len(scores) else -np.inf
    best = np.flatnonzero((scores >= threshold) & np.isfinite(scores))
    return best[np.argsort(-scores[best], kind="stable")[:k]]


def candidate_rows(users: Iterable[Row], items: Items, k: int) -> Iterator[tuple[Any, ...]]:
    """Rows of `SCHEMA`. A user whose vector is zero has no items."""
    position = {item: index for index, item in enumerate(items.ids.tolist())}
    no_vector = [0.0] * (items.vectors.shape[1] - 1)
    remaining = iter(users)
    while batch := list(itertools.islice(remaining, max(1, SCORES_PER_BATCH // len(position)))):
        vectors = np.array([(user["features"] or no_vector) + [1] for user in batch], np.float32)
        for user, vector, scores in zip(batch, vectors, vectors @ items.vectors.T):
            seen = sorted(user["seen"] or [])
            if not vector[:-1].any():
                yield seen, user["relevant"], None, None
                continue
            scores[[position[item] for item in seen if item in position]] = -np.inf
            best = top_k(scores, k)
            yield seen, user["relevant"], items.ids[best].tolist(), scores[best].tolist()


def candidates(fitted: Fitted, users: DataFrame, items: Items, k: int, scope: ExitStack) -> DataFrame:
    """`users` has the columns `user`, `seen` and `relevant`."""
    shared = users.sparkSession.sparkContext.broadcast(items)
    scope.callback(shared.destroy)
    with_vectors = users.join(fitted.model.userFactors.withColumnRenamed("id", "user"), "user", "left")
    rows = with_vectors.rdd.mapPartitions(lambda part: candidate_rows(part, shared.value, k))
    return users.sparkSession.createDataFrame(rows, SCHEMA, verifySchema=False)
