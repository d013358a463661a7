"""implicit's conjugate-gradient ALS, under the objective nearest to `ials`."""

from __future__ import annotations

import math
import time
from pathlib import Path
from typing import Any

from arrays import Json, load_rows, peak_bytes, save_factors


def equivalent(rows: Any, unobserved_weight: float, penalty: float) -> tuple[float, float]:
    """The confidence and regularisation that match `ials` with every weight 1.

    Over α₀, our system is (YᵀY + Σ y yᵀ/α₀ + λ·(n/α₀ + N)·I) x = Σ y/α₀, and implicit's is
    (YᵀY + Σ (C − 1)·y yᵀ + reg·I) x = Σ C·y. With C = 1 + 1/α₀, they differ in two things. Its scores are 1 + α₀ times
    ours, which scales the penalty too. And it has one penalty for all rows: it gets the geometric mean of our average
    user's and our average item's, since scaling one side against the other leaves only their product.
    """
    users, items = (int((rows.getnnz(axis) > 0).sum()) for axis in (1, 0))
    user_penalty = rows.nnz / users / unobserved_weight + items
    item_penalty = rows.nnz / items / unobserved_weight + users
    return 1 + 1 / unobserved_weight, (1 + unobserved_weight) * penalty * math.sqrt(user_penalty * item_penalty)


def train(
    data: str,
    rank: int,
    iterations: int,
    threads: int,
    unobserved_weight: float,
    penalty: float,
    out: str | None = None,
) -> Json:
    from implicit.cpu.als import AlternatingLeastSquares
    from threadpoolctl import threadpool_info

    rows = load_rows(Path(data, "train"))
    confidence, regularization = equivalent(rows, unobserved_weight, penalty)
    # In place, since `alpha` would make it copy the matrix.
    rows.data[:] = confidence
    model = AlternatingLeastSquares(rank, regularization, iterations=iterations, num_threads=threads, random_state=1)
    seconds: list[float] = []
    model.fit(rows, show_progress=False, callback=lambda _iteration, elapsed, _loss: seconds.append(elapsed))
    kernels = {f"{pool['internal_api']} {pool['architecture']}" for pool in threadpool_info() if "architecture" in pool}
    run = {"seconds": sum(seconds), "peakBytes": peak_bytes(), "note": ", ".join(sorted(kernels))}
    save_factors(out, model.user_factors, model.item_factors)
    return run


def from_file(
    file: str,
    model_file: str,
    started: float,
    rank: int,
    iterations: int,
    threads: int,
    unobserved_weight: float,
    penalty: float,
    out: str | None = None,
) -> Json:
    """What a notebook does. `started` is when this process was asked for, so that its start-up counts as ours does."""
    import numpy as np
    import pandas as pd
    from implicit.cpu.als import AlternatingLeastSquares
    from scipy.sparse import csr_matrix

    table = pd.read_csv(file, usecols=["userId", "itemId"])
    (users, user_ids), (items, item_ids) = (pd.factorize(table[name], sort=True) for name in table)
    rows = csr_matrix((np.ones(len(table), np.float32), (users, items)))
    rows.data[:], regularization = equivalent(rows, unobserved_weight, penalty)
    model = AlternatingLeastSquares(rank, regularization, iterations=iterations, num_threads=threads, random_state=1)
    model.fit(rows, show_progress=False)
    np.savez(model_file, users=model.user_factors, items=model.item_factors, user_ids=user_ids, item_ids=item_ids)
    run = {"seconds": time.time() - started, "peakBytes": peak_bytes()}
    save_factors(out, model.user_factors, model.item_factors)
    return run
