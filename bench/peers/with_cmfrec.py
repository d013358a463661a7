"""cmfrec's conjugate-gradient ALS, under the objective of `als-wr`."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

from arrays import Json, load_rows, peak_bytes, save_factors
from cmfrec import CMF


def train(data: str, rank: int, iterations: int, threads: int, penalty: float, out: str | None = None) -> Json:
    rows = load_rows(Path(data, "train")).tocoo()

    def fit(count: int) -> tuple[Any, float]:
        model = CMF(
            k=rank,
            lambda_=penalty,
            scale_lam=True,
            user_bias=False,
            item_bias=False,
            center=False,
            niter=count,
            finalize_chol=False,
            precompute_for_predictions=False,
            use_float=True,
            nthreads=threads,
        )
        started = time.perf_counter()
        return model.fit(rows), time.perf_counter() - started

    # It reports no iterations, so a fit with none is taken off.
    setting_up = fit(0)[1]
    model, seconds = fit(iterations)
    run = {"seconds": max(seconds - setting_up, 1e-4), "peakBytes": peak_bytes()}
    save_factors(out, model.A_, model.B_)
    return run
