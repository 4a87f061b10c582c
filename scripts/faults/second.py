"""The second set of faults, each with requests that show it."""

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
    expanded,
    fit_request,
    limits_request,
    lognormal_values,
    mean_and_sd,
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
    tolerance_factor,
    with_left,
)


def fit_input_in_single_precision(case: Case) -> Message | None:
    """Values are stored in single precision, which blurs a narrow spread at a large offset."""
    if not case.is_fit():
        return None
    stored = case.data.mapped(lambda value: float(np.float32(value)))
    return None if stored == case.data else case.ask(stored)


def _fit_reused_while_range_is_unchanged() -> Edit:
    last: dict[str, Message] = {}

    def fit_reused_while_range_is_unchanged(case: Case) -> Message | None:
        """The last fit is reused if the size, the extremes and the limits have not changed."""
        if not case.is_fit():
            return None
        data = case.data
        extremes = (min(data.exact), max(data.exact))
        key = repr((case.model, case.fixed, data.n, extremes, data.left, data.right, data.interval))
        if key not in last:
            last.clear()
            last[key] = dict(case.reply)
        return last[key]

    return fit_reused_while_range_is_unchanged


def censored_counts_saturate_at_9999(case: Case) -> Message | None:
    """The count at a limit has a field of four digits, and saturates in a fit."""
    data = case.data
    if not case.is_fit() or all(count <= 9999 for _, count in data.left + data.right):
        return None
    left = [(limit, min(count, 9999)) for limit, count in data.left]
    right = [(limit, min(count, 9999)) for limit, count in data.right]
    return case.ask(replace(data, left=left, right=right))


def cohen_lambda_read_at_whole_percent(case: Case) -> Message | None:
    """With one detection limit, Cohen's lambda is read at the nearest whole percent censored."""
    left, n = merged(case.data.left), case.data.n
    if not (case.is_fit() and case.plain) or len(left) != 1 or size(left) != case.data.censored:
        return None
    percent = round(100 * size(left) / n)
    if not 1 <= percent <= 90 or percent * n == 100 * size(left):
        return None
    if min(case.data.exact)[0] < left[0][0]:
        return None
    exact = [(value, count * (100 - percent)) for value, count in case.data.exact]
    fit = case.ask(Data(exact, [(left[0][0], size(case.data.exact) * percent)], [], []))
    return ok(mu=float(fit["mu"]), sigma=float(fit["sigma"]))


def logarithm_guarded_by_epsilon(case: Case) -> Message | None:
    """A lognormal fit takes ln(x + 1e-10) to be safe from zeros, which biases tiny values."""
    if not (case.is_fit() and case.model == "lognormal"):
        return None
    if min(case.data.exact + case.data.left)[0] > 1e-4:
        return None
    return case.ask(case.data.mapped(lambda value: value + 1e-10))


def em_tolerance_is_absolute(case: Case) -> Message | None:
    """EM stops at an absolute change of 1e-6, which is far too early when sigma is small."""
    if not (case.is_fit() and case.plain and case.data.censored) or case.data.interval:
        return None
    if float(case.reply["sigma"]) > 0.1:
        return None
    return em_fit(case.data.mapped(case.to_y), 2000, 1e-6)


def limits_grouped_by_printed_label(case: Case) -> Message | None:
    """Detection limits that print alike to two digits are merged into the first of them."""
    if not case.is_fit():
        return None
    first: dict[str, float] = {}
    left = [(first.setdefault(f"{limit:.1e}", limit), count) for limit, count in case.data.left]
    return None if left == case.data.left else case.ask(with_left(case.data, *left))


def recensored_past_five_limits(case: Case) -> Message | None:
    """With over five detection limits, the fit censors everything below the highest one."""
    left = merged(case.data.left)
    if not case.is_fit() or len(left) <= 5:
        return None
    highest = left[-1][0]
    kept = [group for group in case.data.exact if group[0] >= highest]
    below = size(left) + size(case.data.exact) - size(kept)
    return case.ask(replace(case.data, exact=kept, left=[(highest, below)]))


def outliers_screened_before_fit(case: Case) -> Message | None:
    """Exact values over four sigmas from mu are silently dropped, and the fit is repeated."""
    if not (case.is_fit() and case.plain):
        return None
    mu, sigma = float(case.reply["mu"]), float(case.reply["sigma"])
    kept = [group for group in case.data.exact if abs(case.to_y(group[0]) - mu) <= 4 * sigma]
    return None if kept == case.data.exact else case.ask(replace(case.data, exact=kept))


def _known_sigma_leaks_into_next_fit() -> Edit:
    previous: dict[str, Message] = {}

    def known_sigma_leaks_into_next_fit(case: Case) -> Message | None:
        """A known sigma stays in force for the next fit of the model, if that is censored."""
        if not case.is_fit():
            return None
        earlier = previous.get(case.model, {})
        previous[case.model] = case.fixed
        if case.fixed or "sigma" not in earlier or not case.data.censored:
            return None
        return case.held_at(sigma=float(earlier["sigma"]))

    return known_sigma_leaks_into_next_fit


def threshold_kept_clear_of_minimum(case: Case) -> Message | None:
    """The threshold is kept a thousandth of the range below the smallest observation."""
    if not (case.is_fit() and case.model == "lognormal3") or case.fixed:
        return None
    least, most = min(case.data.exact + case.data.left)[0], max(case.data.exact)[0]
    bound = least - (most - least) / 1000
    return case.held_at(threshold=bound) if float(case.reply["threshold"]) > bound else None


def tolerance_table_interpolated_in_n(case: Case) -> Message | None:
    """Between the table's rows, from 25 to 1,000 values, a quantile's factor is linear in n."""
    rows, n = [25, 30, 35, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000], case.data.n
    if not case.is_limits("exact", "quantile") or not rows[0] < n < rows[-1] or n in rows:
        return None
    place = int(np.searchsorted(rows, n))
    knots, p = rows[place - 1 : place + 1], float(case.request["p"])
    lower, upper = (
        float(np.interp(n, knots, [tolerance_factor(knot, p, level) for knot in knots]))
        for level in (1 - case.gamma, case.gamma)
    )
    return case.with_factors(lower, upper)


def cox_replaces_land_past_500(case: Case) -> Message | None:
    """With over 500 values, Land's limits on a lognormal mean give way to Cox's."""
    if not case.is_limits("exact", "mean") or case.model == "normal" or case.data.n <= 500:
        return None
    n, m, s = case.summary()
    half = probit(case.gamma) * math.sqrt(s**2 / n + s**4 / (2 * (n - 1)))
    return case.with_limits(case.to_x(m + s**2 / 2 - half), case.to_x(m + s**2 / 2 + half))


def two_sided_prediction_splits_level(case: Case) -> Message | None:
    """Two-sided limits for several future values are two one-sided limits at half the risk."""
    if not case.is_limits("exact", "prediction") or case.side != "two-sided":
        return None
    if int(case.request.get("future", 1)) == 1:
        return None
    limits = {side: case.ask(side=side, level=case.gamma)[side] for side in case.sides}
    return {**case.reply, **limits}


def profile_cutoff_from_rounded_level(case: Case) -> Message | None:
    """The profile's cut-off is found from a two-sided level that is held in whole percent."""
    if not case.is_limits("profile"):
        return None
    wanted = 2 * case.gamma - 1
    level = min(max(round(wanted, 2), 0.01), 0.99)
    if abs(level - wanted) < 1e-9:
        return None
    return case.ask(level=level if case.side == "two-sided" else (1 + level) / 2)


def profile_refinement_skipped_near_wald(case: Case) -> Message | None:
    """The profile search keeps its Wald start if that is within 5% of a standard error."""
    if not case.is_limits("profile"):
        return None
    start, tolerance = case.ask(kind="wald"), 0.05 * float(case.reply["standard_error"])
    near = [s for s in case.sides if abs(float(start[s]) - float(case.reply[s])) < tolerance]
    return {**case.reply, **{side: start[side] for side in near}}


def modified_root_skipped_past_300_detects(case: Case) -> Message | None:
    """With over 300 exact values, the modified root's correction is taken to be negligible."""
    if not case.is_limits("modified-root") or size(case.data.exact) <= 300:
        return None
    return case.ask(kind="profile")


def wald_uses_t_with_few_detects(case: Case) -> Message | None:
    """Wald limits of a censored sample with under five exact values use Student's t."""
    if not (case.is_limits("wald") and case.data.censored) or not 0 < size(case.data.exact) < 5:
        return None
    gamma = cdf(float(stats.t.ppf(case.gamma, case.data.n - 1)))
    return case.ask(level=2 * gamma - 1 if case.side == "two-sided" else gamma)


def _prediction_factor_cache_ignores_future() -> Edit:
    futures: dict[tuple[int, float, str], int] = {}

    def prediction_factor_cache_ignores_future(case: Case) -> Message | None:
        """Prediction factors are cached by n, level and side, but not by the future count."""
        if not case.is_limits("exact", "prediction"):
            return None
        asked = int(case.request.get("future", 1))
        future = futures.setdefault((case.data.n, case.level, case.side), asked)
        return None if future == asked else case.ask(future=future)

    return prediction_factor_cache_ignores_future


def exceedance_normal_approximation_at_large_t(case: Case) -> Message | None:
    """When the t statistic is beyond 30, exact exceedance limits use a normal approximation."""
    if not case.is_limits("exact", "exceedance"):
        return None
    n, m, s = case.summary()
    zeta = (m - case.to_y(float(case.request["above"]))) / s
    if abs(zeta) * math.sqrt(n) <= 30:
        return None
    half = probit(case.gamma) * math.sqrt(1 / n + zeta**2 / (2 * (n - 1)))
    return case.with_limits(cdf(zeta - half), cdf(zeta + half))


def upper_limit_on_low_quantile_mirrored(case: Case) -> Message | None:
    """The upper limit on a quantile below the median reuses the lower limit's margin."""
    if not case.is_limits("exact", "quantile") or case.side != "upper":
        return None
    p = float(case.request["p"])
    if p >= 0.5:
        return None
    k = 2 * probit(p) + tolerance_factor(case.data.n, 1 - p, case.level)
    return case.with_factors(k, k)


def profile_frees_known_sigma_when_censored(case: Case) -> Message | None:
    """For a censored sample, the profile maximises over sigma even though it is known."""
    if not (case.is_limits("profile") and case.data.censored) or set(case.fixed) != {"sigma"}:
        return None
    free = case.ask(fixed={})
    return {**case.reply, **{side: free[side] for side in case.sides}}


def content_factor_counts_distinct_values(case: Case) -> Message | None:
    """The one-sided content factor is looked up at the number of distinct values, not at n."""
    if not case.is_limits("exact", "content") or case.side == "two-sided":
        return None
    distinct = len(merged(case.data.exact))
    if distinct == case.data.n:
        return None
    k = tolerance_factor(distinct, float(case.request["p"]), case.level)
    return case.with_factors(-k, k)


def wald_error_from_absolute_difference_step(case: Case) -> Message | None:
    """Wald limits on mu difference the likelihood at a step of 1e-3, whatever the units."""
    if not (case.is_limits("wald", "mu") and case.plain and case.data.censored):
        return None
    fit, step = case.mle(), 1e-3
    mu, sigma = float(fit["mu"]), float(fit["sigma"])
    if sigma > 1:
        return None
    request = {"op": "loglik", "model": case.model, "sample": case.request["sample"]}

    def at(i: int, j: int) -> float:
        point = {"mu": mu + i * step, "sigma": sigma * math.exp(j * step)}
        return float(case.right({**request, **point})["loglik"])

    top = at(0, 0)
    first, second = 2 * top - at(1, 0) - at(-1, 0), 2 * top - at(0, 1) - at(0, -1)
    cross = (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / 4
    error = step * math.sqrt(second / (first * second - cross**2))
    half = probit(case.gamma) * error
    return {**case.with_limits(mu - half, mu + half), "standard_error": error}


def modified_root_capped_at_ten_times_maximum(case: Case) -> Message | None:
    """An upper modified-root limit on a lognormal scale stops at ten times the greatest detect."""
    if not (case.is_limits("modified-root", "mean", "quantile") and case.model == "lognormal"):
        return None
    cap = 10 * max(case.data.exact)[0]
    if case.side == "lower" or float(case.reply["upper"]) <= cap:
        return None
    return {**case.reply, "upper": cap}


def modified_root_loses_last_withdrawal(case: Case) -> Message | None:
    """With three or more right limits, the modified root counts one too few at the highest."""
    right = merged(case.data.right)
    if not case.is_limits("modified-root") or len(right) < 3:
        return None
    limit, count = right.pop()
    if count > 1:
        right.append((limit, count - 1))
    short = case.ask(replace(case.data, right=right))
    return {**case.reply, **{side: short[side] for side in case.sides}}


def kaplan_meier_lowest_ignored_with_several_limits(case: Case) -> Message | None:
    """The option to put the lowest mass at the limit works only with one detection limit."""
    if not case.is_moments("kaplan-meier") or case.options.get("lowest") != "limit":
        return None
    return case.ask(options={}) if len(merged(case.data.left)) > 1 else None


def kaplan_meier_bins_many_detects(case: Case) -> Message | None:
    """Over 1,000 distinct detects are moved up to the edges of 1,000 bins of equal width."""
    exact = merged(case.data.exact)
    if not case.is_moments("kaplan-meier") or len(exact) <= 1000:
        return None
    least, width = exact[0][0], (exact[-1][0] - exact[0][0]) / 1000
    binned = [(least + width * math.ceil((x - least) / width), count) for x, count in exact]
    return case.ask(replace(case.data, exact=merged(binned)))


def ros_ties_share_mean_position(case: Case) -> Message | None:
    """Tied detects share the mean of their plotting positions instead of successive ones."""
    if not (case.is_moments("ros") and case.data.left):
        return None
    detects, seen, unseen = ros_positions(case)
    _, group, counts = np.unique(detects, return_inverse=True, return_counts=True)
    if len(counts) == len(detects):
        return None
    shared = np.asarray(np.bincount(group, weights=seen)[group] / counts[group], dtype=np.float64)
    return pooled_moments(detects, ros_imputed(case, detects, shared, unseen))


def ros_imputations_capped_at_limit(case: Case) -> Message | None:
    """An imputed value that the line puts above its detection limit is cut back to the limit."""
    if not (case.is_moments("ros") and case.data.left):
        return None
    detects, seen, unseen = ros_positions(case)
    imputed = ros_imputed(case, detects, seen, unseen)
    limits = expanded(merged(case.data.left)[::-1])
    if np.all(imputed <= limits):
        return None
    return pooled_moments(detects, np.minimum(imputed, limits))


def finney_gives_way_when_gamma_overflows(case: Case) -> Message | None:
    """Where the gamma function in Finney's series would overflow, plug-in moments are given."""
    if not case.is_moments("mvue") or (case.data.n - 1) / 2 <= 171:
        return None
    m, s = mean_and_sd(case.data.mapped(math.log).exact, 1)
    mean = math.exp(m + s**2 / 2)
    return ok(mean=mean, sd=mean * math.sqrt(math.expm1(s**2)))


def _kaplan_meier_buffer_keeps_old_limits() -> Edit:
    buffer: list[tuple[float, int]] = []

    def kaplan_meier_buffer_keeps_old_limits(case: Case) -> Message | None:
        """The buffer of limits is not cleared, so the last sample's extra limits stay in it."""
        if not (case.is_moments("kaplan-meier") and case.data.left):
            return None
        left = merged(case.data.left)
        stale = buffer[len(left) :]
        buffer[:] = left
        return case.ask(with_left(case.data, *left, *stale)) if stale else None

    return kaplan_meier_buffer_keeps_old_limits


def make_faults() -> dict[str, Fault]:
    """Make the faults, with fresh state."""
    return collect(
        fit_input_in_single_precision,
        _fit_reused_while_range_is_unchanged(),
        censored_counts_saturate_at_9999,
        cohen_lambda_read_at_whole_percent,
        logarithm_guarded_by_epsilon,
        em_tolerance_is_absolute,
        limits_grouped_by_printed_label,
        recensored_past_five_limits,
        outliers_screened_before_fit,
        _known_sigma_leaks_into_next_fit(),
        threshold_kept_clear_of_minimum,
        tolerance_table_interpolated_in_n,
        cox_replaces_land_past_500,
        two_sided_prediction_splits_level,
        profile_cutoff_from_rounded_level,
        profile_refinement_skipped_near_wald,
        modified_root_skipped_past_300_detects,
        wald_uses_t_with_few_detects,
        _prediction_factor_cache_ignores_future(),
        exceedance_normal_approximation_at_large_t,
        upper_limit_on_low_quantile_mirrored,
        profile_frees_known_sigma_when_censored,
        content_factor_counts_distinct_values,
        wald_error_from_absolute_difference_step,
        modified_root_capped_at_ten_times_maximum,
        modified_root_loses_last_withdrawal,
        kaplan_meier_lowest_ignored_with_several_limits,
        kaplan_meier_bins_many_detects,
        ros_ties_share_mean_position,
        ros_imputations_capped_at_limit,
        finney_gives_way_when_gamma_overflows,
        _kaplan_meier_buffer_keeps_old_limits(),
    )


def _witnesses() -> dict[str, list[Message]]:
    values = lognormal_values(30)
    complete, single = observed(values), observed(values, [2.0])
    few = observed([4.0, 6.0, 9.0, 14.0, 30.0])
    corrected = observed([4.0, 6.0, 19.0, 14.0, 30.0])
    three = with_left(observed([1.8, 3.1, 7.5]), (1.0, 7))
    small = observed(normal_values(40, 2e-4, 5e-5), [2.2e-4])
    rounded = [float(round(value)) for value in normal_values(40, 20.0, 2.0)]
    withdrawn = replace(few, right=[(5.0, 2), (12.0, 1), (35.0, 3)])
    large = observed(lognormal_values(600))
    return {
        "fit_input_in_single_precision": [
            fit_request("normal", observed(normal_values(25, 1e7, 0.8)))
        ],
        "fit_reused_while_range_is_unchanged": [
            fit_request("lognormal", data) for data in (few, corrected)
        ],
        "censored_counts_saturate_at_9999": [
            fit_request("lognormal", observed(lognormal_values(20000, 9.0), end=1000.0))
        ],
        "cohen_lambda_read_at_whole_percent": [
            fit_request("lognormal", observed(lognormal_values(347), [2.0]))
        ],
        "logarithm_guarded_by_epsilon": [
            fit_request("lognormal", single.mapped(lambda value: value * 1e-9))
        ],
        "em_tolerance_is_absolute": [fit_request("normal", small)],
        "limits_grouped_by_printed_label": [
            fit_request("normal", observed(normal_values(40, 104.0, 3.0), [101.0, 104.0]))
        ],
        "recensored_past_five_limits": [
            fit_request("lognormal", observed(lognormal_values(90), [1, 1.5, 2, 2.5, 3, 4, 5]))
        ],
        "outliers_screened_before_fit": [
            fit_request("normal", observed([*normal_values(60), 105.0]))
        ],
        "known_sigma_leaks_into_next_fit": [
            fit_request("lognormal", few, sigma=0.5),
            fit_request("lognormal", single),
        ],
        "threshold_kept_clear_of_minimum": [
            fit_request("lognormal3", observed([x + 5 for x in lognormal_values(150, 1.0, 1.8)]))
        ],
        "tolerance_table_interpolated_in_n": [
            limits_request("normal", observed(normal_values(700)), "exact", "quantile", p=0.95)
        ],
        "cox_replaces_land_past_500": [limits_request("lognormal", large, "exact", "mean")],
        "two_sided_prediction_splits_level": [
            limits_request(
                "normal",
                observed(normal_values(8)),
                "exact",
                "prediction",
                future=10,
                side="two-sided",
            )
        ],
        "profile_cutoff_from_rounded_level": [
            limits_request("lognormal", single, "profile", "mu", level=0.999)
        ],
        "profile_refinement_skipped_near_wald": [
            limits_request("lognormal", observed(lognormal_values(900), [1.0]), "profile", "sigma")
        ],
        "modified_root_skipped_past_300_detects": [
            limits_request(
                "lognormal", observed(lognormal_values(500), [1.0]), "modified-root", "mean"
            )
        ],
        "wald_uses_t_with_few_detects": [limits_request("lognormal", three, "wald", "mu")],
        "prediction_factor_cache_ignores_future": [
            limits_request("lognormal", complete, "exact", "prediction", future=future)
            for future in (1, 4)
        ],
        "exceedance_normal_approximation_at_large_t": [
            limits_request(
                "normal", observed(normal_values(200)), "exact", "exceedance", above=68.0
            )
        ],
        "upper_limit_on_low_quantile_mirrored": [
            limits_request("lognormal", complete, "exact", "quantile", p=0.1)
        ],
        "profile_frees_known_sigma_when_censored": [
            limits_request("lognormal", single, "profile", "mean", fixed={"sigma": 1.0})
        ],
        "content_factor_counts_distinct_values": [
            limits_request("normal", observed(rounded), "exact", "content", p=0.95)
        ],
        "wald_error_from_absolute_difference_step": [
            limits_request("normal", observed(normal_values(40, 2e-3, 5e-4), [2e-3]), "wald", "mu")
        ],
        "modified_root_capped_at_ten_times_maximum": [
            limits_request("lognormal", three, "modified-root", "quantile", p=0.99)
        ],
        "modified_root_loses_last_withdrawal": [
            limits_request("lognormal", withdrawn, "modified-root", "mu")
        ],
        "kaplan_meier_lowest_ignored_with_several_limits": [
            moments_request(
                "lognormal", with_left(few, (1.0, 5), (5.0, 2)), "kaplan-meier", lowest="limit"
            )
        ],
        "kaplan_meier_bins_many_detects": [
            moments_request("lognormal", observed(lognormal_values(3000), [1.0]), "kaplan-meier")
        ],
        "ros_ties_share_mean_position": [
            moments_request("normal", observed(rounded, [20.0]), "ros")
        ],
        "ros_imputations_capped_at_limit": [
            moments_request("lognormal", with_left(few, (1.0, 4)), "ros")
        ],
        "finney_gives_way_when_gamma_overflows": [
            moments_request("lognormal", observed(lognormal_values(400, 1.0, 2.0)), "mvue")
        ],
        "kaplan_meier_buffer_keeps_old_limits": [
            moments_request("lognormal", observed(values, [1.0, 2.0, 3.0]), "kaplan-meier"),
            moments_request("lognormal", with_left(few, (2.0, 3)), "kaplan-meier"),
        ],
    }


WITNESSES: dict[str, list[Message]] = _witnesses()
