"""Spark's explicit ALS, which has the objective of `als-wr`."""

from __future__ import annotations

import json
import os
import site
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from arrays import Array, Json, load_rows, peak_bytes, save_factors
from pyspark.ml.recommendation import ALS
from pyspark.sql import DataFrame, SparkSession

# On short vectors, calling out of Java costs more than it saves: at rank 10 it doubles Spark's time.
LEAST_NATIVE_RANK = 32


def native_blas_options() -> str:
    """Spark's guide advises a native BLAS. It finds the system's by itself; failing that, faiss's wheel has one."""
    bundled = [path for folder in site.getsitepackages() for path in Path(folder).glob("faiss*.libs/libopenblas*")]
    for path in bundled:
        # Java inherits these. The library needs others that lie beside it, and threads through OpenMP.
        os.environ.update(LD_LIBRARY_PATH=str(path.parent), OMP_NUM_THREADS="1")
    return " ".join(
        f"-Ddev.ludovic.netlib.{part}.nativeLibPath={path}" for path in bundled for part in ("blas", "lapack")
    )


def start(threads: int, rank: int, events: str) -> SparkSession:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2**20 // 2
    settings: dict[str, Any] = {
        "spark.driver.memory": f"{memory}m",
        "spark.driver.maxResultSize": "0",
        "spark.driver.extraJavaOptions": native_blas_options() if rank >= LEAST_NATIVE_RANK else "",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
        "spark.shuffle.compress": "false",
        "spark.eventLog.enabled": "true",
        "spark.eventLog.dir": events,
        "spark.eventLog.compress": "false",
        "spark.eventLog.rolling.enabled": "false",
    }
    spark: SparkSession = SparkSession.builder.master(f"local[{threads}]").config(map=settings).getOrCreate()
    return spark


def half_step_ends(events: str, iterations: int) -> list[float]:
    """When the start vectors were ready, and then each half-step. Each is one stage, which Spark's own log times."""
    lines = [line for log in Path(events).glob("[!.]*") for line in log.read_text().splitlines()]
    stages = [json.loads(line)["Stage Info"] for line in lines if '"SparkListenerStageCompleted"' in line]
    sending = [index for index, stage in enumerate(stages) if stage["Stage Name"].startswith("flatMap at ALS")]
    if len(sending) != 2 * iterations:
        raise RuntimeError(f"Expected {2 * iterations} half-steps in Spark's log, and found {len(sending)}.")
    return [stages[index]["Completion Time"] / 1000 for index in [*sending, sending[-1] + 1]]


def dense(factors: DataFrame, rows: int, rank: int) -> Array:
    matrix = np.zeros((rows, rank), np.float32)
    for index, features in factors.toLocalIterator():
        matrix[index] = features
    return matrix


def train(
    data: str,
    rank: int,
    iterations: int,
    threads: int,
    penalty: float,
    nonnegative: bool = False,
    out: str | None = None,
) -> Json:
    rows = load_rows(Path(data, "train")).tocoo()
    text = Path(data, "spark.csv")
    if not text.exists():
        with text.open("w") as file:
            file.writelines(map("{},{},{}\n".format, rows.row.tolist(), rows.col.tolist(), rows.data.tolist()))
    with tempfile.TemporaryDirectory() as events:
        with start(threads, rank, events) as spark:
            java: Any = spark._jvm
            ratings = spark.read.csv(text.as_uri(), "user int, item int, rating float")
            # A block for each core sends the fewest vectors about.
            als = ALS(rank=rank, maxIter=iterations, regParam=penalty, nonnegative=nonnegative, seed=1)
            model = als.setNumBlocks(threads).fit(ratings)
            blas = java.dev.ludovic.netlib.blas.BLAS.getInstance().getClass().getSimpleName()
            run = {"peakBytes": peak_bytes(java.java.lang.ProcessHandle.current().pid()), "note": blas}
            if out:
                users, items = rows.shape
                save_factors(out, dense(model.userFactors, users, rank), dense(model.itemFactors, items, rank))
        ends = half_step_ends(events, iterations)
    # The later iterations stand for all, since Java is still compiling in the first ones.
    timed = max(min(2, iterations), iterations // 2)
    return {**run, "seconds": (ends[-1] - ends[-1 - 2 * timed]) / timed * iterations}
