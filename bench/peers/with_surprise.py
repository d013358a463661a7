"""Surprise's SVD with its default settings, from the file."""

from __future__ import annotations

import time

from arrays import Json, peak_bytes
from surprise import SVD, Dataset, Reader, accuracy


def train(file: str, started: float, test: str | None = None) -> Json:
    """`started` is when this process was asked for, so that its start-up counts as ours does."""
    reader = Reader(line_format="user item rating", sep=",", skip_lines=1, rating_scale=(1, 5))
    model = SVD(random_state=1).fit(Dataset.load_from_file(file, reader).build_full_trainset())
    run = {"seconds": time.time() - started, "peakBytes": peak_bytes()}
    if test:
        rows = [row[:3] for row in Dataset.load_from_file(test, reader).raw_ratings]
        run["quality"] = accuracy.rmse(model.test(rows), verbose=False)
    return run
