"""irspack's iALS by conjugate gradient. Its objective is that of `ials`."""

from __future__ import annotations

import time
from pathlib import Path

from arrays import Json, load_rows, peak_bytes, save_factors
from irspack import IALSRecommender


def train(
    data: str,
    rank: int,
    iterations: int,
    threads: int,
    unobserved_weight: float,
    penalty: float,
    out: str | None = None,
) -> Json:
    rows = load_rows(Path(data, "train"))
    rows.data[:] = 1
    model = IALSRecommender(rows, n_components=rank, alpha0=unobserved_weight, reg=penalty, n_threads=threads)
    model.start_learning()
    started = time.perf_counter()
    for _ in range(iterations):
        model.run_epoch()
    run = {"seconds": time.perf_counter() - started, "peakBytes": peak_bytes()}
    save_factors(out, model.get_user_embedding(), model.get_item_embedding())
    return run
