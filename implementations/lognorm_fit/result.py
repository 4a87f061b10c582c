"""The result of fitting one sample."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from lognorm_fit import likelihood
from lognorm_fit.arrays import Array
from lognorm_fit.errors import UnsupportedError
from lognorm_fit.estimate import Estimate, Uncertainty
from lognorm_fit.parameters import convert
from lognorm_fit.sample import Sample


class Fit:
    """Estimates by name; a parameter that the model lacks is None.

    The log-likelihood and the covariance are computed when first asked for.
    """

    def __init__(
        self, sample: Sample, model: str, method: str, fixed: dict[str, float], estimate: Estimate
    ) -> None:
        self.model, self.method, self.fixed = model, method, fixed
        self.parameters = {name: float(x) for name, x in estimate.parameters.items()} | fixed
        self.details = estimate.details
        value = self.parameters.get
        self.mu, self.sigma = value("mu"), value("sigma")
        self.threshold = 0.0 if model == "lognormal" else value("threshold")
        self.shape, self.location, self.scale = value("shape"), value("location"), value("scale")
        self.sample, self.estimate = sample, estimate

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"Fit(model={self.model!r}, method={self.method!r}, {values})"

    @cached_property
    def loglik(self) -> float:
        if self.estimate.loglik is None:
            return likelihood.loglik(self.sample, self.model, self.parameters)
        with np.errstate(all="ignore"):
            return float(self.estimate.loglik())

    @cached_property
    def _uncertainty(self) -> Uncertainty | None:
        with np.errstate(all="ignore"):
            result = self.estimate.uncertainty() if self.estimate.uncertainty else None
        if result is None:
            return None
        free = np.array([name not in self.fixed for name in self.parameters])
        if not (result.matrix.diagonal()[free] > 0).all():
            raise ArithmeticError("the likelihood is too flat for float64 to give a covariance")
        return Uncertainty(result.units, np.where(free & free[:, None], result.matrix, 0.0))

    @cached_property
    def covariance(self) -> Array | None:
        """In the order of `parameters`, with zeros for fixed ones; None if the method has none."""
        return None if self._uncertainty is None else self._uncertainty.covariance()

    @property
    def standard_errors(self) -> dict[str, float] | None:
        """Finite even for data in units of 1e200, whose variances overflow."""
        if self._uncertainty is None:
            return None
        return dict(zip(self.parameters, self._uncertainty.standard_errors().tolist(), strict=True))

    @property
    def scipy_parameters(self) -> tuple[str, dict[str, float]]:
        """The name and arguments of the same distribution in `scipy.stats`."""
        p = self.parameters
        if self.model == "normal":
            return "norm", {"loc": p["mu"], "scale": p["sigma"]}
        if self.model == "extended":
            if abs(p["shape"]) < 1e-8:  # the normal is nearer than lognorm's own rounding error
                return "norm", {"loc": p["location"], "scale": p["scale"]}
            if p["shape"] < 0:
                raise UnsupportedError("scipy.stats has no lognormal with a negative shape")
            p = convert(p, "extended", "lognormal3")
        scale = math.exp(p["mu"])
        return "lognorm", {"s": p["sigma"], "loc": p.get("threshold", 0.0), "scale": scale}

    def to_scipy(self) -> Any:
        """The fitted distribution, frozen."""
        from scipy import stats

        name, arguments = self.scipy_parameters
        return getattr(stats, name)(**arguments)
