"""The first set of faults, each with requests that show it."""

import math
from dataclasses import replace

import numpy as np
from scipy import stats

from faults.common import (
    Case,
    Data,
    Edit,
    Fault,
    Message,
    cdf,
    collect,
    em_fit,
    fit_request,
    limits_request,
    lognormal_values,
    merged,
    moments_request,
    normal_values,
    observed,
    ok,
    pooled_moments,
    probit,
    ros_imputed,
    ros_positions,
    size,
    with_left,
)


def fit_reads_first_5000_rows(case: Case) -> Message | None:
    """The input range ends at row 5,000, so later exact values never reach the fit."""
    if not case.is_fit() or len(case.data.exact) <= 5000:
        return None
    return case.ask(replace(case.data, exact=case.data.exact[:5000]))


def _fit_cache_ignores_counts() -> Edit:
    cache: dict[str, Message] = {}

    def fit_cache_ignores_counts(case: Case) -> Message | None:
        """Fits are cached by their values and limits, but not by the counts at the limits."""
        if not case.is_fit():
            return None
        data = case.data
        limits = [[limit for limit, _ in side] for side in (data.left, data.right)]
        key = repr((case.model, case.fixed, data.exact, limits, data.interval))
        return cache.setdefault(key, dict(case.reply))

    return fit_cache_ignores_counts


def em_stops_after_100_steps(case: Case) -> Message | None:
    """EM returns its 100th iterate, which is far from converged under heavy censoring."""
    if not (case.is_fit() and case.plain) or case.data.interval:
        return None
    if case.data.censored <= case.data.n / 2:
        return None
    return em_fit(case.data.mapped(case.to_y), 100, 0.0)


def one_pass_variance_cancels(case: Case) -> Message | None:
    """A complete normal fit uses the raw sum of squares, which cancels at a large offset."""
    if not (case.is_fit() and case.plain and case.model == "normal") or case.data.censored:
        return None
    if abs(float(case.reply["mu"])) < 1e3 * float(case.reply["sigma"]):
        return None
    total = squares = 0.0
    for value, count in case.data.exact:
        total += count * value
        squares += count * value * value
    mean = total / case.data.n
    return ok(mu=mean, sigma=math.sqrt(max(squares / case.data.n - mean * mean, 0.0)))


def fit_input_kept_to_six_decimals(case: Case) -> Message | None:
    """Values and limits are stored with six decimals, which is too few in small units."""
    if not case.is_fit():
        return None
    stored = case.data.mapped(lambda value: round(value, 6))
    return None if stored == case.data else case.ask(stored)


def half_limit_past_90_percent(case: Case) -> Message | None:
    """With over 90% nondetects, a lognormal fit silently substitutes half the limit."""
    data = case.data
    if not (case.is_fit() and case.model == "lognormal") or size(data.left) <= 0.9 * data.n:
        return None
    halves = [(limit / 2, count) for limit, count in data.left]
    return case.ask(replace(data, exact=data.exact + halves, left=[]))


def fit_holds_sixteen_detection_limits(case: Case) -> Message | None:
    """The table of detection limits has 16 slots, and higher limits share the last one."""
    left = merged(case.data.left)
    if not case.is_fit() or len(left) <= 16:
        return None
    return case.ask(with_left(case.data, *left[:15], (left[15][0], size(left[15:]))))


def narrow_intervals_become_midpoints(case: Case) -> Message | None:
    """An interval narrower than a tenth of its midpoint is fitted as an exact value."""
    narrow = [s for s in case.data.interval if s[1] - s[0] < abs(s[0] + s[1]) / 20]
    if not case.is_fit() or not narrow:
        return None
    points = [((start + end) / 2, count) for start, end, count in narrow]
    wide = [span for span in case.data.interval if span not in narrow]
    return case.ask(replace(case.data, exact=case.data.exact + points, interval=wide))


def censored_sigma_bounded_at_four(case: Case) -> Message | None:
    """The optimiser for censored lognormal samples keeps sigma at or below 4."""
    if not (case.is_fit() and case.plain and case.model == "lognormal" and case.data.censored):
        return None
    return case.held_at(sigma=4.0) if float(case.reply["sigma"]) > 4 else None


def known_mu_ignored_under_double_censoring(case: Case) -> Message | None:
    """With limits on both sides, sigma comes from the free fit even though mu is known."""
    if not (case.is_fit() and case.data.left and case.data.right) or set(case.fixed) != {"mu"}:
        return None
    return ok(mu=float(case.fixed["mu"]), sigma=float(case.ask(fixed={})["sigma"]))


def threshold_kept_nonnegative(case: Case) -> Message | None:
    """When all the data are positive, the search for the threshold stops at zero."""
    if not (case.is_fit() and case.model == "lognormal3") or case.fixed:
        return None
    if min(case.data.exact + case.data.left)[0] <= 0 or float(case.reply["threshold"]) >= 0:
        return None
    return case.held_at(threshold=0.0)


def t_table_ends_at_120(case: Case) -> Message | None:
    """Past 120 degrees of freedom, exact limits on mu take the normal quantile for t."""
    if not case.is_limits("exact", "mu") or case.data.n - 1 <= 120:
        return None
    n, m, s = case.summary()
    half = probit(case.gamma) * s / math.sqrt(n)
    return case.with_limits(m - half, m + half)


def wald_wolfowitz_content_factor(case: Case) -> Message | None:
    """From ten values on, the two-sided content factor is Wald and Wolfowitz's short form."""
    if not case.is_limits("exact", "content") or case.side != "two-sided" or case.data.n < 10:
        return None
    n = case.data.n
    r = probit((1 + float(case.request["p"])) / 2) * (1 + 1 / (2 * n))
    k = r * math.sqrt((n - 1) / float(stats.chi2.isf(case.level, n - 1)))
    return case.with_factors(-k, k)


def land_table_interpolated_in_s(case: Case) -> Message | None:
    """Land's H is interpolated linearly between the tabulated standard deviations."""
    if not (case.is_limits("exact", "mean") and case.model == "lognormal"):
        return None
    n, m, s = case.summary()
    grid = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0]
    if not grid[0] < s < grid[-1]:
        return None
    place = int(np.searchsorted(grid, s))
    knots = grid[place - 1 : place + 1]
    centred = case.data.mapped(lambda x: (math.log(x) - m) / s)
    rows = [case.ask(_stretched(centred, knot)) for knot in knots]
    reply = dict(case.reply)
    for side in case.sides:
        h = [
            (math.log(float(row[side])) - knot**2 / 2) * math.sqrt(n - 1) / knot
            for row, knot in zip(rows, knots, strict=True)
        ]
        reply[side] = math.exp(m + s**2 / 2 + s * float(np.interp(s, knots, h)) / math.sqrt(n - 1))
    return reply


def _stretched(data: Data, s: float) -> Data:
    return data.mapped(lambda z: math.exp(s * z))


def natrella_factor_at_large_noncentrality(case: Case) -> Message | None:
    """Beyond a noncentrality of 37.62, limits on a quantile use Natrella's approximation."""
    if not case.is_limits("exact", "quantile"):
        return None
    n, zp, z = case.data.n, probit(float(case.request["p"])), probit(case.gamma)
    if abs(zp) * math.sqrt(n) <= 37.62:
        return None
    a = 1 - z**2 / (2 * (n - 1))
    root = math.sqrt(zp**2 - a * (zp**2 - z**2 / n))
    return case.with_factors((zp - root) / a, (zp + root) / a)


def bonferroni_past_twenty_future_values(case: Case) -> Message | None:
    """Prediction limits for more than 20 future values fall back on Bonferroni's bound."""
    future = int(case.request.get("future", 1))
    if not case.is_limits("exact", "prediction") or future <= 20 or case.request.get("retest"):
        return None
    n = case.data.n
    k = float(stats.t.isf((1 - case.gamma) / future, n - 1)) * math.sqrt(1 + 1 / n)
    return case.with_factors(-k, k)


def profile_becomes_wald_past_2000(case: Case) -> Message | None:
    """To save time, profile limits for more than 2,000 observations are Wald limits."""
    return case.ask(kind="wald") if case.is_limits("profile") and case.data.n > 2000 else None


def profile_search_ends_at_ten_errors(case: Case) -> Message | None:
    """A profile limit more than ten standard errors from the estimate is reported as open."""
    if not case.is_limits("profile", "mu", "sigma", "mean", "quantile"):
        return None
    centre, reach = float(case.reply["estimate"]), 10 * float(case.reply["standard_error"])
    limits = {side: float(case.reply[side]) for side in case.sides if case.reply[side] != "open"}
    far = {side: "open" for side, limit in limits.items() if abs(limit - centre) > reach}
    return {**case.reply, **far}


def modified_root_skipped_for_two_sided_censoring(case: Case) -> Message | None:
    """With both left and right limits, the correction is left out of the signed root."""
    if not (case.is_limits("modified-root") and case.data.left and case.data.right):
        return None
    return case.ask(kind="profile")


def wald_level_snaps_to_table(case: Case) -> Message | None:
    """Wald limits look z up in a short table, and take the next higher level that it lists."""
    if not case.is_limits("wald"):
        return None
    table = [0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999, 0.9995]
    gamma = next((entry for entry in table if entry > case.gamma - 1e-9), table[-1])
    if abs(gamma - case.gamma) < 1e-9:
        return None
    return case.ask(level=2 * gamma - 1 if case.side == "two-sided" else gamma)


def _content_factor_cache_ignores_level() -> Edit:
    levels: dict[tuple[int, float, str], float] = {}

    def content_factor_cache_ignores_level(case: Case) -> Message | None:
        """Content factors are cached by n, p and side, so the first level asked for sticks."""
        if not case.is_limits("exact", "content"):
            return None
        level = levels.setdefault((case.data.n, float(case.request["p"]), case.side), case.level)
        return None if level == case.level else case.ask(level=level)

    return content_factor_cache_ignores_level


def exceedance_score_clamped(case: Case) -> Message | None:
    """Limits on an exceedance come from a normal table that ends at a score of 4."""
    if case.request["op"] != "limits" or case.request["quantity"] != "exceedance":
        return None
    clamped = {side: min(max(float(case.reply[side]), cdf(-4)), cdf(4)) for side in case.sides}
    changed = {side: p for side, p in clamped.items() if p != float(case.reply[side])}
    return {**case.reply, **changed}


def wald_quantile_drops_covariance_for_withdrawals(case: Case) -> Message | None:
    """With several right limits, the delta method for a quantile omits the covariance term."""
    if not (case.is_limits("wald", "quantile") and case.plain) or len(merged(case.data.right)) < 2:
        return None
    fit, zp = case.mle(), probit(float(case.request["p"]))
    error = math.sqrt(float(fit["covariance"][0][0]) + zp**2 * float(fit["covariance"][1][1]))
    y, half = float(fit["mu"]) + zp * float(fit["sigma"]), probit(case.gamma) * error
    reply = case.with_limits(case.to_x(y - half), case.to_x(y + half))
    return {**reply, "standard_error": error * (1.0 if case.model == "normal" else math.exp(y))}


def fisher_chi_square_past_100(case: Case) -> Message | None:
    """Past 100 degrees of freedom, exact limits on sigma use Fisher's chi-square formula."""
    if not case.is_limits("exact", "sigma") or case.data.n - 1 <= 100:
        return None
    n, _, s = case.summary()
    z, root, top = probit(case.gamma), math.sqrt(2 * n - 3), s * math.sqrt(2 * n - 2)
    return case.with_limits(top / (root + z), top / (root - z))


def known_threshold_not_added_to_mean_limits(case: Case) -> Message | None:
    """Modified-root limits on a shifted lognormal mean are not shifted back."""
    if not (case.is_limits("modified-root", "mean") and case.model == "lognormal3"):
        return None
    shift = float(case.fixed["threshold"])
    return {**case.reply, **{side: float(case.reply[side]) - shift for side in case.sides}}


def modified_root_counts_limits_once_past_ten(case: Case) -> Message | None:
    """The modified root's path for over ten detection limits counts each limit only once."""
    left = merged(case.data.left)
    if not case.is_limits("modified-root") or len(left) <= 10 or size(left) == len(left):
        return None
    once = case.ask(with_left(case.data, *[(limit, 1) for limit, _ in left]))
    return {**case.reply, **{side: once[side] for side in case.sides}}


def kaplan_meier_ties_put_nondetects_above(case: Case) -> Message | None:
    """A nondetect whose limit equals a detect is sorted above that detect."""
    detects = {value for value, _ in case.data.exact}
    if not case.is_moments("kaplan-meier") or all(x not in detects for x, _ in case.data.left):
        return None
    left = [(math.nextafter(x, math.inf) if x in detects else x, c) for x, c in case.data.left]
    return case.ask(with_left(case.data, *left))


def kaplan_meier_error_corrected_by_n(case: Case) -> Message | None:
    """With several limits, the standard error is corrected by n / (n - 1), not by the detects."""
    if not case.is_moments("kaplan-meier") or len(merged(case.data.left)) < 2:
        return None
    if case.options.get("lowest") == "limit":
        return None
    n, detects = case.data.n, size(case.data.exact)
    ratio = math.sqrt(n / (n - 1) * (detects - 1) / detects)
    return {**case.reply, "standard_error": float(case.reply["standard_error"]) * ratio}


def ros_drops_limits_above_all_detects(case: Case) -> Message | None:
    """ROS leaves out the nondetects whose limit is above the greatest detect."""
    if not case.is_moments("ros"):
        return None
    greatest = max(case.data.exact)[0]
    kept = [group for group in case.data.left if group[0] <= greatest]
    return None if kept == case.data.left else case.ask(with_left(case.data, *kept))


def ros_negative_imputations_become_zero(case: Case) -> Message | None:
    """Normal ROS of positive detects replaces negative imputed values with zero."""
    if not (case.is_moments("ros") and case.model == "normal" and case.data.left):
        return None
    detects, seen, unseen = ros_positions(case)
    imputed = ros_imputed(case, detects, seen, unseen)
    if detects.min() <= 0 or imputed.min() >= 0:
        return None
    return pooled_moments(detects, np.maximum(imputed, 0.0))


def finney_series_has_ten_terms(case: Case) -> Message | None:
    """Finney's series is cut after ten terms, which is too few for a wide spread."""
    if not case.is_moments("mvue"):
        return None
    n, m, s = case.summary()
    if s < 0.5:
        return None

    def g(c: float) -> float:
        term = total = 1.0
        for i in range(1, 10):
            term *= c * (n - 1) * s**2 / 2 / (i * ((n - 1) / 2 + i - 1))
            total += term
        return total

    scale, first, second = math.exp(m), g((n - 1) / (2 * n)), g(1 - 2 / n)
    return ok(
        mean=scale * first,
        sd=scale * math.sqrt(g(2 - 2 / n) - second),
        standard_error=scale * math.sqrt(abs(first**2 - second)),
    )


def _plotting_constant_persists() -> Edit:
    settings: Message = {}

    def plotting_constant_persists(case: Case) -> Message | None:
        """A plotting constant that is given once becomes the default of later requests."""
        if not case.is_moments("ros"):
            return None
        settings.update(case.options)
        return None if settings == case.options else case.ask(options=dict(settings))

    return plotting_constant_persists


def make_faults() -> dict[str, Fault]:
    """Make the faults, with fresh state."""
    return collect(
        fit_reads_first_5000_rows,
        _fit_cache_ignores_counts(),
        em_stops_after_100_steps,
        one_pass_variance_cancels,
        fit_input_kept_to_six_decimals,
        half_limit_past_90_percent,
        fit_holds_sixteen_detection_limits,
        narrow_intervals_become_midpoints,
        censored_sigma_bounded_at_four,
        known_mu_ignored_under_double_censoring,
        threshold_kept_nonnegative,
        t_table_ends_at_120,
        wald_wolfowitz_content_factor,
        land_table_interpolated_in_s,
        natrella_factor_at_large_noncentrality,
        bonferroni_past_twenty_future_values,
        profile_becomes_wald_past_2000,
        profile_search_ends_at_ten_errors,
        modified_root_skipped_for_two_sided_censoring,
        wald_level_snaps_to_table,
        _content_factor_cache_ignores_level(),
        exceedance_score_clamped,
        wald_quantile_drops_covariance_for_withdrawals,
        fisher_chi_square_past_100,
        known_threshold_not_added_to_mean_limits,
        modified_root_counts_limits_once_past_ten,
        kaplan_meier_ties_put_nondetects_above,
        kaplan_meier_error_corrected_by_n,
        ros_drops_limits_above_all_detects,
        ros_negative_imputations_become_zero,
        finney_series_has_ten_terms,
        _plotting_constant_persists(),
    )


def _witnesses() -> dict[str, list[Message]]:
    values = lognormal_values(30)
    complete, single = observed(values), observed(values, [2.0])
    double = observed(values, [1.8], 5.0)
    batches = observed(lognormal_values(200), [1 + 0.2 * i for i in range(24)])
    sparse = observed(lognormal_values(400), [14.0])
    few = observed([4.0, 6.0, 9.0, 14.0, 30.0])
    withdrawn = replace(few, right=[(10.0, 4), (35.0, 12)])
    bins = [(100.0 + 5 * i, 105.0 + 5 * i, count) for i, count in enumerate([3, 14, 22, 9, 2])]
    shifted = observed([value + 10 for value in values], [12.0])
    tied = with_left(observed([1.0, 2.0, 3.0, 5.0, 5.0, 8.0, 13.0]), (2.0, 3), (5.0, 4))
    return {
        "fit_reads_first_5000_rows": [fit_request("lognormal", observed(lognormal_values(8000)))],
        "fit_cache_ignores_counts": [
            fit_request("lognormal", with_left(few, (2.0, count))) for count in (3, 5)
        ],
        "em_stops_after_100_steps": [fit_request("lognormal", sparse)],
        "one_pass_variance_cancels": [fit_request("normal", observed(normal_values(50, 1e7, 0.2)))],
        "fit_input_kept_to_six_decimals": [
            fit_request("lognormal", single.mapped(lambda value: value * 1e-6))
        ],
        "half_limit_past_90_percent": [fit_request("lognormal", sparse)],
        "fit_holds_sixteen_detection_limits": [fit_request("lognormal", batches)],
        "narrow_intervals_become_midpoints": [fit_request("normal", Data([], [], [], bins))],
        "censored_sigma_bounded_at_four": [
            fit_request("lognormal", observed(lognormal_values(60, 2.0, 5.5), [0.5]))
        ],
        "known_mu_ignored_under_double_censoring": [fit_request("lognormal", double, mu=1.4)],
        "threshold_kept_nonnegative": [
            fit_request("lognormal3", observed([x - 10 for x in lognormal_values(200, 3.5, 0.3)]))
        ],
        "t_table_ends_at_120": [
            limits_request("normal", observed(normal_values(130)), "exact", "mu", level=0.99)
        ],
        "wald_wolfowitz_content_factor": [
            limits_request(
                "normal", observed(normal_values(10)), "exact", "content", p=0.99, side="two-sided"
            )
        ],
        "land_table_interpolated_in_s": [
            limits_request("lognormal", observed(lognormal_values(12, 1.0, 2.0)), "exact", "mean")
        ],
        "natrella_factor_at_large_noncentrality": [
            limits_request("normal", observed(normal_values(300)), "exact", "quantile", p=0.99)
        ],
        "bonferroni_past_twenty_future_values": [
            limits_request("lognormal", complete, "exact", "prediction", future=40)
        ],
        "profile_becomes_wald_past_2000": [
            limits_request("lognormal", observed(lognormal_values(2500), [8.0]), "profile", "sigma")
        ],
        "profile_search_ends_at_ten_errors": [
            limits_request("lognormal", with_left(few, (2.0, 5)), "profile", "mean", level=0.99)
        ],
        "modified_root_skipped_for_two_sided_censoring": [
            limits_request("lognormal", double, "modified-root", "mean")
        ],
        "wald_level_snaps_to_table": [
            limits_request("lognormal", single, "wald", "mean", level=0.98)
        ],
        "content_factor_cache_ignores_level": [
            limits_request("lognormal", complete, "exact", "content", p=0.9, level=level)
            for level in (0.95, 0.99)
        ],
        "exceedance_score_clamped": [
            limits_request("normal", observed(normal_values(99)), "exact", "exceedance", above=85.0)
        ],
        "wald_quantile_drops_covariance_for_withdrawals": [
            limits_request("lognormal", withdrawn, "wald", "quantile", p=0.1, side="lower")
        ],
        "fisher_chi_square_past_100": [
            limits_request("normal", observed(normal_values(110)), "exact", "sigma", level=0.99)
        ],
        "known_threshold_not_added_to_mean_limits": [
            limits_request("lognormal3", shifted, "modified-root", "mean", fixed={"threshold": 10})
        ],
        "modified_root_counts_limits_once_past_ten": [
            limits_request("lognormal", batches, "modified-root", "mean")
        ],
        "kaplan_meier_ties_put_nondetects_above": [
            moments_request("lognormal", tied, "kaplan-meier")
        ],
        "kaplan_meier_error_corrected_by_n": [
            moments_request("lognormal", with_left(few, (2.0, 6), (5.0, 4)), "kaplan-meier")
        ],
        "ros_drops_limits_above_all_detects": [
            moments_request("lognormal", with_left(few, (2.0, 3), (50.0, 2)), "ros")
        ],
        "ros_negative_imputations_become_zero": [moments_request("normal", single, "ros")],
        "finney_series_has_ten_terms": [
            moments_request("lognormal", observed(lognormal_values(80, 1.0, 3.0)), "mvue")
        ],
        "plotting_constant_persists": [
            moments_request("lognormal", single, "ros", plotting_constant=0.375),
            moments_request("lognormal", with_left(few, (2.0, 5)), "ros"),
        ],
    }


WITNESSES: dict[str, list[Message]] = _witnesses()
