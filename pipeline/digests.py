"""Digests of content, which decide what is stale and what is stored only once."""

import hashlib
import json

import numpy as np
import pandas as pd


def digest(*parts: object) -> str:
    """SHA-256 over frames, arrays and anything that JSON can hold. The order of keys counts."""
    return hashlib.sha256(json.dumps(parts, default=_as_text).encode()).hexdigest()


def _as_text(part: object) -> object:
    if isinstance(part, pd.DataFrame):
        return [part.index.to_numpy() if isinstance(part.index, pd.RangeIndex) else part.index] + [
            [name, column] for name, column in part.items()
        ]
    if isinstance(part, pd.DatetimeIndex):
        return [str(part.tz), part.tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)]
    if isinstance(part, pd.Series | pd.Index):
        return part.to_numpy()
    if isinstance(part, np.ndarray):
        if part.dtype.kind in "biuf":
            return hashlib.sha256(np.ascontiguousarray(part, dtype="<f8").tobytes()).hexdigest()
        return hashlib.sha256("\0".join(map(str, part)).encode()).hexdigest()
    if isinstance(part, np.generic):
        return part.item()
    raise TypeError(f"cannot digest a {type(part).__name__}")
