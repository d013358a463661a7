"""Measures the quality of anyone's factors or lists, by the same code for us and for the peers."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from arrays import Array, load_factors, load_rows
from with_implicit import equivalent

LIST_LENGTH = 10
MOST_ROWS = 2_000_000
BATCH = 500


def sampled(rows: Any, users: Array) -> tuple[Any, Array]:
    """Every so many users, where there are more rows than a loss needs."""
    step = math.ceil(rows.nnz / MOST_ROWS)
    return rows[::step], users[::step]


def predictions(rows: Any, users: Array, items: Array) -> Array:
    pairs = rows.tocoo()
    batches = (np.array_split(side, rows.nnz // 20_000 + 1) for side in (pairs.row, pairs.col))
    return np.concatenate([np.einsum("ij,ij->i", users[u], items[i]) for u, i in zip(*batches)]).astype(np.float64)


def squares(vectors: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", vectors, vectors), np.float64)


def als_wr_loss(data: str, factors: str, rank: int, penalty: float) -> float:
    """Σ (x·y − r)² + λ·Σ n·‖x‖² over both sides, per rating."""
    users, items = load_factors(factors, rank)
    rows, users = sampled(load_rows(Path(data, "train")), users)
    errors = predictions(rows, users, items) - rows.data
    norms = rows.getnnz(1) @ squares(users) + rows.getnnz(0) @ squares(items)
    return float((errors @ errors + penalty * norms) / rows.nnz)


def implicit_loss(data: str, factors: str, rank: int, unobserved_weight: float, penalty: float, scale: float) -> float:
    """implicit's own objective for the scores times `scale`, as a share of what zero vectors would have."""
    every_row = load_rows(Path(data, "train"))
    confidence, regularization = equivalent(every_row, unobserved_weight, penalty)
    users, items = load_factors(factors, rank)
    # The least penalty that scaling one side against the other can give.
    norms = 2 * scale * math.sqrt(squares(users).sum() * squares(items).sum())
    rows, users = sampled(every_row, users)
    scores = scale * predictions(rows, users, items)
    unobserved = scale**2 * np.sum((users.T @ users).astype(np.float64) * (items.T @ items)) - scores @ scores
    fit = (confidence * np.sum((scores - 1) ** 2) + unobserved) / rows.nnz
    return float((fit + regularization * norms / every_row.nnz) / confidence)


def ials_loss(data: str, factors: str, rank: int, unobserved_weight: float, penalty: float) -> float:
    """The objective of `ials` with every weight 1, per rating."""
    every_row = load_rows(Path(data, "train"))
    users, items = load_factors(factors, rank)
    norms = sum(
        (every_row.getnnz(axis) + unobserved_weight * len(other)) @ squares(own)
        for axis, own, other in ((1, users, items), (0, items, users))
    )
    rows, users = sampled(every_row, users)
    errors = predictions(rows, users, items) - 1
    unobserved = np.sum((users.T @ users).astype(np.float64) * (items.T @ items))
    return float((errors @ errors + unobserved_weight * unobserved) / rows.nnz + penalty * norms / every_row.nnz)


def ndcg(data: str, factors: str, rank: int) -> float:
    """Over the whole catalogue less a user's training items. Every row weighed alike, so all are relevant."""
    train, test = (load_rows(Path(data, part)) for part in ("train", "test"))
    users, items = load_factors(factors, rank)
    test.data[:] = train.data[:] = 1
    asked = np.flatnonzero((test.getnnz(1) > 0) & (train.getnnz(1) > 0))
    asked = asked[:: math.ceil(len(asked) / 10_000)]
    gains = 1 / np.log2(np.arange(LIST_LENGTH) + 2)
    total = 0.0
    for batch in np.array_split(asked, len(asked) // BATCH + 1):
        scores = users[batch] @ items.T
        scores[train[batch].nonzero()] = -np.inf
        best = np.argpartition(scores, -LIST_LENGTH)[:, -LIST_LENGTH:]
        best = np.take_along_axis(best, np.argsort(-np.take_along_axis(scores, best, 1)), 1)
        hits = test[batch[:, None], best].toarray()
        total += np.sum(hits @ gains / np.cumsum(gains)[np.minimum(test[batch].getnnz(1), LIST_LENGTH) - 1])
    return float(total / len(asked))


class Search:
    """`similar` asks for an item's nearest items by cosine, and `recommend` for a user's best by dot product."""

    def __init__(self, factors: str, rank: int, kind: str, queries: list[int]) -> None:
        users, self.table = load_factors(factors, rank)
        if kind == "similar":
            self.table /= np.maximum(np.linalg.norm(self.table, axis=1, keepdims=True), 1e-30)
        self.queries = (self.table if kind == "similar" else users)[queries]
        self.own = queries if kind == "similar" else [-1] * len(queries)
        self.scores = self.queries @ self.table.T
        if kind == "similar":
            self.scores[np.arange(len(queries)), queries] = -np.inf
        tenth = np.array([np.partition(row, -LIST_LENGTH)[-LIST_LENGTH] for row in self.scores])
        self.bars = tenth - 1e-5 * np.abs(tenth)

    def recall(self, lists: list[list[int]]) -> float:
        """A tie with the tenth best is a hit."""
        hits = sum(int(np.sum(scores[rows] >= bar)) for scores, rows, bar in zip(self.scores, lists, self.bars))
        return hits / (LIST_LENGTH * len(lists))


def recall(factors: str, rank: int, kind: str, queries: list[int], lists: list[list[int]]) -> float:
    return Search(factors, rank, kind, queries).recall(lists)
