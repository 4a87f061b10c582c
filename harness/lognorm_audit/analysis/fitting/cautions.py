"""Whether the model suits the sample, and whether the limits keep their level.

docs/evidence/detection-rates.md gives each test's false alarms and power, from scripts/cautions.py.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.special import chdtrc, log_ndtr

import lognorm_fit
from lognorm_audit.analysis.fitting import limits
from lognorm_audit.benchmark.simulation.doubt import ALLOWANCE, Doubt, doubt
from lognorm_audit.contract.catalogue.limits import KINDS
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import percent, subject
from lognorm_fit import Fit, Sample
from lognorm_fit.batch.shape_scan import rough_ratios

RISK = 0.01  # of a false alarm, for each test
LEAST_OBSERVED = 6  # exact values and intervals; fewer say next to nothing about the shape
MOST_ROWS = 5000  # a larger sample is tested on a random part of this size
_SMALL_SAMPLE = 4  # the likelihood ratio runs high by about this over the number observed
_GRID_MISSES = 1.5  # an allowance for the part of the ratio that lies between points of a grid
_FAR_SHAPES = (-2, -1, 1, 2)
_LEAST_TIES = 3
_NEARLY_NORMAL, _PLAINLY_NORMAL = 0.25, 0.05  # shapes; the skewness is about three times as much
_FAILURES = (lognorm_fit.NoEstimateError, ValueError, ArithmeticError)


def about_model(fit: Fit, names: Iterable[str]) -> list[Message]:
    """The cautions that these of the TESTS raise, each with a `name` and a `text`."""
    found = []
    for name in names:
        try:
            with np.errstate(all="ignore"):
                text = TESTS[name](fit)
        except _FAILURES:
            continue  # a sample that cannot be tested gives no evidence
        if text:
            found.append({"name": name, "text": text})
    return found


def model_rejected(fit: Fit) -> str | None:
    """A likelihood-ratio test of shape 0 in the extended family, on the model's normal scale."""
    if not limits.has_two_parameters(fit.model, fit.fixed):
        return None
    sample = _on_normal_scale(_thinned(fit.sample), fit.threshold)
    if _observed(sample) < LEAST_OBSERVED:
        return None
    try:
        wider = lognorm_fit.fit(sample, "extended")
    except lognorm_fit.NoEstimateError:  # so skewed that the likelihood rises without end
        fits = (lognorm_fit.fit(sample, "extended", fixed={"shape": k}) for k in _FAR_SHAPES)
        wider = max(fits, key=lambda other: other.loglik)
    ratio = 2 * (wider.loglik - lognorm_fit.fit(sample, "normal").loglik)
    p = _chance_of(ratio, sample)
    if not p < RISK:
        return None
    is_right = wider.parameters["shape"] > 0
    if fit.model == "normal":
        skewed, other = "the values", "lognormal or lognormal3" if is_right else "extended"
    else:
        skewed, other = "the logarithms", "lognormal3" if is_right else "normal or extended"
    return (
        f"the data reject the {fit.model} model ({_p_value(p)}): {skewed} are skewed to the "
        f"{'right' if is_right else 'left'}; look at --plot, or try --model {other}"
    )


def far_from_rejection(fits: Sequence[Fit]) -> set[Fit]:
    """Those on which `model_rejected` need not be run, by a rough scan of all of them at once."""
    fits = [fit for fit in fits if _observed(fit.sample) >= LEAST_OBSERVED]
    try:
        ratios = rough_ratios(fits, max(_FAR_SHAPES)) if len(fits) >= limits.LEAST_TOGETHER else {}
    except ArithmeticError:
        return set()
    return {fit for fit, x in ratios.items() if _chance_of(x + _GRID_MISSES, fit.sample) > RISK}


def _observed(sample: Sample) -> float:
    return float(sample.exact_counts.sum() + sample.interval_counts.sum())


def _chance_of(ratio: float, sample: Sample) -> float:
    return float(chdtrc(1, max(ratio, 0) / (1 + _SMALL_SAMPLE / _observed(sample))))


def nearly_normal(fit: Fit) -> str | None:
    """A threshold fit whose shape is tiny, or is small and not shown to differ from 0."""
    if fit.model not in ("lognormal3", "extended") or fit.fixed:
        return None
    shape = abs(fit.parameters["sigma" if fit.model == "lognormal3" else "shape"])
    if shape >= _NEARLY_NORMAL:
        return None
    ratio = 2 * (fit.loglik - lognorm_fit.fit(fit.sample, "normal").loglik)
    if shape >= _PLAINLY_NORMAL and chdtrc(1, max(ratio, 0)) < 0.05:
        return None
    skewness = (math.exp(shape**2) + 2) * math.sqrt(math.expm1(shape**2))
    effect = ", so its threshold, mu and sigma mean little" * (fit.model == "lognormal3")
    return f"the fit is all but normal (skewness {skewness:.2g}){effect}; try --model normal"


def tied_minimum(fit: Fit) -> str | None:
    """Whether rounding can explain why so many values equal the least, and none is below it.

    Each value that rounds to the least or to anything lower does round to the least with the
    chance P(its cell) / P(its cell or below). The fit for this takes the ties as censored.
    """
    sample = fit.sample
    if len(sample.interval) or not len(sample.exact):
        return None
    least = sample.exact.min()
    is_tied = sample.exact == least
    ties = int(sample.exact_counts[is_tied].sum())
    if ties < _LEAST_TIES or (sample.left <= least).any():
        return None
    lowest = np.unique(sample.exact)[:20]
    if len(lowest) < 3:
        return None
    half_step = np.diff(lowest).min() / 2
    censored = Sample(
        np.column_stack([sample.exact, sample.exact_counts])[~is_tied],
        left=[(least + half_step, ties), *zip(sample.left, sample.left_counts, strict=True)],
        right=np.column_stack([sample.right, sample.right_counts]),
    )
    threshold = fit.threshold if limits.has_two_parameters(fit.model, fit.fixed) else None
    if fit.model != "normal" and threshold is None:
        threshold = 0.0 if least > 0 else None  # a free threshold would settle on the ties
    other = lognorm_fit.fit(_on_normal_scale(censored, threshold), "normal").parameters
    ends = _to_normal(np.array([least - half_step, least + half_step]), threshold)
    below, up_to = log_ndtr((ends - other["mu"]) / other["sigma"])
    if not (-math.expm1(below - up_to)) ** ties < RISK:
        return None
    return (
        f"{ties} values tie at the minimum, {least:.15g}, which rounding does not explain; if they "
        "stand for nondetects, write each as < and its detection limit"
    )


MODEL_REJECTED = "model-rejected"
TESTS = {
    MODEL_REJECTED: model_rejected,
    "nearly-normal": nearly_normal,
    "tied-minimum": tied_minimum,
}


def about_limits(fit: Fit, reply: Message, scheme: str) -> Iterator[Message]:
    """Limits that the study does not show to keep their level, and a rule's least sample size."""
    yield from _most_doubted(fit, reply["quantities"], scheme)
    for rule in reply.get("rules", ()):
        yield from _most_doubted(fit, [rule.get("beside", rule)], scheme)
        row, covered = RULES[rule["name"]], rule.get("coverage", {}).get("standard")
        limit = f"the limit of {row.censored_source}"
        if "beside" in rule and covered is None:
            text = f"{limit} has not been simulated for such a sample"
            yield {"name": "unmeasured-coverage", "text": text}
        elif covered is not None and covered < 100 * rule["level"] - ALLOWANCE:
            text = f"{limit} covered {covered:.1f}% in simulation, not {percent(rule['level'])}"
            yield {"name": "short-coverage", "text": text}
        if fit.sample.n < row.least_size:
            text = f"the rule asks for at least {row.least_size} measurements; {row.if_fewer}"
            yield {"name": "few-values", "text": text}


def _most_doubted(fit: Fit, rows: Iterable[Message], scheme: str) -> Iterator[Message]:
    given = (row for row in rows if "kind" in row and "estimate" in row)
    found = [(doubted, row) for row in given if (doubted := _doubt(fit, row, scheme))]
    if found:
        doubted, row = max(found, key=lambda pair: pair[0].shortfall)
        about = subject(limits.requested(row, {"model": fit.model, "fixed": fit.fixed}))
        text = f"{KINDS[row['kind']].words} limits on {about} {doubted.text}"
        better = f"; --limits {doubted.better} is better" if doubted.better else ""
        yield {"name": doubted.name, "text": text + better}


def _doubt(fit: Fit, row: Message, scheme: str) -> Doubt | None:
    below = 1 - row["estimate"] if "above" in row else row.get("p", 0.5)
    return doubt(fit, row["kind"], scheme, row["quantity"], below, row["side"], row["level"])


def _p_value(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.1g}"


def _to_normal(values: np.ndarray, threshold: float | None) -> np.ndarray:
    return values if threshold is None else np.log(np.maximum(values - threshold, 0))


def _on_normal_scale(sample: Sample, threshold: float | None) -> Sample:
    if threshold is None:
        return sample

    def rows(kind: str) -> np.ndarray:
        ends = _to_normal(getattr(sample, kind), threshold)
        return np.column_stack([ends, getattr(sample, f"{kind}_counts")])

    right, interval = rows("right"), rows("interval")
    is_left = np.isinf(interval[:, 0])  # it starts at or below the threshold
    left = np.vstack([rows("left"), interval[is_left, 1:]])
    return Sample(rows("exact"), left, right[np.isfinite(right[:, 0])], interval[~is_left])


def _thinned(sample: Sample) -> Sample:
    """The same random part at every run, with each observation equally likely to be in it."""
    kinds = ("exact", "left", "right", "interval")
    if sum(len(getattr(sample, kind)) for kind in kinds) <= MOST_ROWS:
        return sample
    random, parts = np.random.default_rng(0), []
    for kind in kinds:
        counts = getattr(sample, f"{kind}_counts").astype(np.int64)
        kept = random.binomial(counts, MOST_ROWS / sample.n)
        parts.append(np.column_stack([getattr(sample, kind)[kept > 0], kept[kept > 0]]))
    return Sample(*parts)
