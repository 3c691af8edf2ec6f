"""Two measures of how close one series is to another, for calibration and for scoring any model."""

import numpy as np
import pywt


def theil(modelled: np.ndarray, actual: np.ndarray) -> float:
    """√(Σ(x − y)² / (Σx² + Σy²)): 0 for equal series, and 1 for unrelated ones."""
    size = np.sum(modelled**2 + actual**2)
    return float(np.sqrt(np.sum((modelled - actual) ** 2) / size)) if size else 0.0


def details(values: np.ndarray) -> np.ndarray:
    """Haar detail coefficients of every scale, along the first axis. They hold the shape and not the level."""
    return np.concatenate([values[:0], *pywt.wavedec(np.array(values, float), "haar", axis=0)[1:]])


def wavelet_closeness(modelled: np.ndarray, actual: np.ndarray) -> float:
    """1 less Theil's index of the details: 1 for the same shape, 0 for a flat or unrelated one, and less if opposed."""
    if len(actual) < 2:
        return np.nan
    both = details(np.stack([modelled, actual], axis=-1))
    return 1 - theil(both[..., 0], both[..., 1])
