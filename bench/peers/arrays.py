"""The arrays that arrays.ts writes and reads, and what every peer reports."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Json = dict[str, Any]


def load_rows(folder: Path) -> Any:
    """A SciPy CSR matrix of users by items, in f32."""
    from scipy.sparse import csr_matrix

    offsets, items = (np.fromfile(folder / name, np.int32) for name in ("offsets", "items"))
    shape = (len(offsets) - 1, json.loads((folder / "facts.json").read_text())["itemCount"])
    return csr_matrix((np.fromfile(folder / "values", np.float32), items, offsets), shape)


def load_factors(folder: str, rank: int) -> tuple[Array, Array]:
    users, items = (np.fromfile(Path(folder, name), np.float32).reshape(-1, rank) for name in ("users", "items"))
    return users, items


def save_factors(folder: str | None, users: Array, items: Array) -> None:
    if folder:
        Path(folder).mkdir(exist_ok=True)
        users.astype(np.float32).tofile(Path(folder, "users"))
        items.astype(np.float32).tofile(Path(folder, "items"))


def peak_bytes(process: int | str = "self") -> int | None:
    """As in peak-memory.ts."""
    status = Path(f"/proc/{process}/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 if status.exists() else None
