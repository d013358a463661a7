"""faiss's flat and IVF indexes, asked one query at a time on one thread."""

from __future__ import annotations

import math
import statistics
import time
from pathlib import Path
from typing import Any

import faiss
from arrays import Array, Json
from judge import LIST_LENGTH, Search


def ivf_index(search: Search, path: Path) -> Any:
    """With 4√n lists, as faiss's guidelines have it."""
    if not path.exists():
        rows, rank = search.table.shape
        lists = min(round(4 * math.sqrt(rows)), rows // 39)
        index = faiss.index_factory(rank, f"IVF{lists},Flat", faiss.METRIC_INNER_PRODUCT)
        index.cp.max_points_per_centroid = 50
        index.train(search.table)
        index.add(search.table)
        faiss.write_index(index, str(path))
    return faiss.read_index(str(path))


def lists_from(index: Any, search: Search) -> list[list[int]]:
    found: Array = index.search(search.queries, LIST_LENGTH + 1)[1]
    return [
        [row for row in rows if row not in (-1, own)][:LIST_LENGTH] for rows, own in zip(found.tolist(), search.own)
    ]


def search(factors: str, rank: int, kind: str, queries: list[int], recall: float | None = None) -> Json:
    """With a `recall` to reach, the IVF index with the fewest probes that do. Without one, the flat index."""
    problem = Search(factors, rank, kind, queries)
    if recall is None:
        index, note = faiss.IndexFlatIP(rank), None
        index.add(problem.table)
    else:
        index = ivf_index(problem, Path(factors, f"{kind}.ivf"))
        while problem.recall(lists_from(index, problem)) < recall and index.nprobe < index.nlist:
            index.nprobe = min(math.ceil(index.nprobe * 1.25), index.nlist)
        note = f"{index.nprobe} of {index.nlist} lists"
    quality = problem.recall(lists_from(index, problem))
    faiss.omp_set_num_threads(1)
    seconds = []
    for query in problem.queries[:, None]:
        index.search(query, LIST_LENGTH + 1)
        started = time.perf_counter()
        index.search(query, LIST_LENGTH + 1)
        seconds.append(time.perf_counter() - started)
    return {"seconds": statistics.mean(seconds), "quality": quality, "note": note}
