"""RecTools' SASRec, from the file, for as long as it is given."""

from __future__ import annotations

import time
from datetime import timedelta

import pandas as pd
import torch
from arrays import Json, peak_bytes
from pytorch_lightning import Trainer, seed_everything
from rectools.dataset import Dataset
from rectools.models import SASRecModel

LIST_LENGTH = 10
LONGEST_SESSION = 100


def train(file: str, test: str, seconds: float, threads: int) -> Json:
    """Both files have `user` and `item`, in the order of time. `test` has each user's next item."""
    started = time.time()
    torch.set_num_threads(threads)
    seed_everything(1, verbose=False)
    events = pd.read_csv(file).rename(columns={"user": "user_id", "item": "item_id"})
    dataset = Dataset.construct(events.assign(weight=1, datetime=pd.to_datetime(range(len(events)), unit="s")))

    def trainer() -> Trainer:
        left = timedelta(seconds=seconds - (time.time() - started))
        quiet = {"logger": False, "enable_checkpointing": False, "enable_progress_bar": False}
        return Trainer(max_time=left, max_epochs=-1, accelerator="cpu", enable_model_summary=False, **quiet)

    # Small and eager, since its defaults would not finish many epochs on a CPU.
    model = SASRecModel(
        n_factors=64,
        n_heads=1,
        session_max_len=min(int(events.groupby("user_id").size().quantile(0.9)), LONGEST_SESSION),
        lr=0.005,
        batch_size=64,
        get_trainer_func=trainer,
    ).fit(dataset)
    run = {"seconds": time.time() - started, "peakBytes": peak_bytes()}
    wanted = pd.read_csv(test)
    lists = model.recommend(wanted["user"], dataset, LIST_LENGTH, filter_viewed=True, on_unsupported_targets="ignore")
    hits = lists.merge(wanted, left_on=["user_id", "item_id"], right_on=["user", "item"])
    return {**run, "quality": len(hits) / len(wanted), "note": f"{model.fit_trainer.current_epoch} epochs"}
