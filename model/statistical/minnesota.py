"""A vector autoregression with a Minnesota prior and Student's t errors, at its posterior mode."""

from dataclasses import dataclass

import numpy as np

DEGREES_OF_FREEDOM, REWEIGHTINGS = 4, 4
# A lag counts for at most this many robust standard deviations, so that one crash is not carried forward whole.
CLIPPED_AT = 3.0


@dataclass(frozen=True)
class Minnesota:
    lags: int
    own_mean: float
    """Of the coefficient on a variable's own first lag. All others have mean 0."""
    tightness: float
    cross: float
    """How much tighter the prior is on other variables' lags."""

    def extended(self, values: np.ndarray) -> np.ndarray:
        """`values` have mean 0, by period and variable. Those missing after the last full row are filled in.

        A row that is partly known moves the rest of it by the errors' covariance.
        """
        size = np.maximum(1.4826 * np.nanmedian(np.abs(values), axis=0), np.nanstd(values, axis=0) / 4) + 1e-12
        z = values / size
        full = np.flatnonzero(np.isfinite(z).all(axis=1))[-1] + 1
        coefficients, covariance = self.estimated(np.nan_to_num(z[:full]))
        for row in range(full, len(z)):
            expected, known = (
                self._lagged(np.nan_to_num(z[row - self.lags : row + 1]))[0] @ coefficients,
                np.isfinite(z[row]),
            )
            news = np.linalg.solve(covariance[np.ix_(known, known)], (z[row] - expected)[known])
            z[row] = np.where(known, z[row], expected + covariance[:, known] @ np.clip(news, -CLIPPED_AT, CLIPPED_AT))
        return np.asarray(z * size)

    def estimated(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coefficients by lag and variable, and the errors' covariance. `z` is in standard deviations."""
        x, y, count = self._lagged(z), z[self.lags :], z.shape[1]
        own = np.tile(np.eye(count), (self.lags, 1))
        lag = np.repeat(np.arange(1, self.lags + 1), count)[:, None]
        precision, mean = (lag / self.tightness / np.where(own, 1, self.cross)) ** 2, self.own_mean * own * (lag == 1)
        errors = y
        for _ in range(REWEIGHTINGS):
            # A period counts for less the wilder its error, which is what keeps 2020 and 2022 from ruling the fit.
            weights = (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + errors**2)
            gram = (x.T * weights.T[:, None]) @ x + precision.T[..., None] * np.eye(len(lag))
            coefficients = np.linalg.solve(gram, (x.T @ (weights * y) + precision * mean).T[..., None])[..., 0].T
            errors = y - x @ coefficients
        tamed = errors * np.sqrt(weights)
        covariance = tamed.T @ tamed / len(y)
        return coefficients, 0.8 * covariance + 0.2 * np.diag(covariance.diagonal() + 1e-9)

    def _lagged(self, z: np.ndarray) -> np.ndarray:
        clipped = np.clip(z, -CLIPPED_AT, CLIPPED_AT)
        return np.hstack([clipped[self.lags - lag : len(z) - lag] for lag in range(1, self.lags + 1)])
