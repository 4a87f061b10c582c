"""The factors on which a case can differ, and the rules for which levels make sense together.

The stored rows, and the fresh cases in records of edition 1, are drawn from these levels. So
the grid keeps to that edition's part of the catalogue.
"""

from collections.abc import Callable

from lognorm_audit.contract.catalogue import limits as kinds
from lognorm_audit.contract.catalogue import methods
from lognorm_audit.contract.catalogue.limits import (
    DEFAULT_KIND,
    DERIVED,
    QUANTITIES,
    QUICKEST_KIND,
    Kind,
)
from lognorm_audit.contract.catalogue.methods import MLE, Method
from lognorm_audit.contract.catalogue.models import (
    ANY_SAMPLE,
    DOUBLE,
    LEFT,
    MODELS,
    NO_EXACT_VALUE,
    PARAMETER_NAMES,
    PARAMETERS,
    RIGHT,
    THREE_PARAMETER,
    TYPE_2,
)
from lognorm_audit.contract.requests import INFORMATION_OPS, LIKELIHOOD_OPS

Row = dict[str, str]  # factor -> level

NONE = "-"  # the factor does not apply
LIKELIHOOD = tuple(LIKELIHOOD_OPS)
INFORMATION = INFORMATION_OPS
METHODS = {name: row for name, row in methods.METHODS.items() if row.edition == 1}
MOMENTS = {name: row for name, row in methods.MOMENT_METHODS.items() if row.edition == 1}
KINDS = {name: row for name, row in kinds.KINDS.items() if row.edition == 1}
PROCEDURES = tuple(n for n, row in METHODS.items() if row.maximises_likelihood and row != MLE)
CLOSED_FORMS = tuple(name for name, row in METHODS.items() if not row.maximises_likelihood)

_ESTIMATORS = METHODS | MOMENTS
_ROWS: dict[str, Method | Kind] = {**_ESTIMATORS, **KINDS}
_TWO_NAMES = ("mu+sigma", "mu+threshold", "sigma+threshold", "shape+location", "shape+scale")
TWO_MAXIMA = ("nearer-higher", "farther-higher")  # as seen from the smallest observation

# Factors that many rules bind come first, which keeps the search for a row short.
FACTORS: dict[str, tuple[str, ...]] = {
    "op": ("fit", *LIKELIHOOD, *INFORMATION, "limits", "moments"),
    "method": (NONE, *METHODS, *KINDS, *MOMENTS),
    "model": tuple(MODELS),
    "known": (NONE, *PARAMETER_NAMES, *_TWO_NAMES, "location+scale"),
    "maxima": (NONE, "0", "1", *TWO_MAXIMA),
    "spread": (NONE, "0.1", "0.6", "2"),  # sigma, or the size of the shape
    "scheme": ANY_SAMPLE,
    "limits": (NONE, "1", "2", "4"),  # how many distinct ones
    "fraction": ("0", "0.15", "0.5", "0.8", "1"),  # censored
    "n": (NONE, "3-5", "6-12", "13-30", "50-150", "1000-1500"),
    "quantity": (NONE, *PARAMETER_NAMES, *DERIVED),
    "variant": (NONE, "a", "b", "c"),  # which p, future or convention; see requests.py
    "level": (NONE, "0.7", "0.9", "0.95", "0.99", "0.9999"),
    "side": (NONE, "two-sided", "lower", "upper"),
    "skew": (NONE, "right", "left"),
    "ties": (NONE, "distinct", "repeated", "counted"),
    "order": (NONE, "sorted", "shuffled"),
    "offset": (NONE, "0", "-100", "1e3", "1e6"),  # in units
    "unit": ("1e-100", "1e-9", "1e-3", "1", "1e3", "1e5", "1e100"),
}

# Pairs are covered within each block apart, so a fault that needs two levels and one kind of
# request, such as two maxima with censoring under `lognormal3`, has its case too.
BLOCKS: dict[str, dict[str, tuple[str, ...]]] = {
    **{f"mle of {model}": {"method": (MLE.name,), "model": (model,)} for model in MODELS},
    "procedures": {"method": PROCEDURES},
    "closed forms": {"method": CLOSED_FORMS},
    "likelihood": {"op": LIKELIHOOD},
    "information": {"op": INFORMATION},
    **{f"{kind} limits": {"method": (kind,)} for kind in KINDS},
    "moments": {"op": ("moments",)},
}

# A rule's arguments name the factors that it binds.
RULES: list[Callable[..., bool]] = []


def rule(check: Callable[..., bool]) -> Callable[..., bool]:
    RULES.append(check)
    return check


def names_in(known: str) -> list[str]:
    return [] if known == NONE else known.split("+")


def _needs_mu_and_sigma(method: str) -> bool:
    return method in KINDS and KINDS[method].needs_mu_and_sigma


def has_free_threshold(model: str, known: str) -> bool:
    return model in THREE_PARAMETER and "threshold" not in known


@rule
def _a_method_belongs_to_its_op(op: str, method: str) -> bool:
    return method in {"fit": [*METHODS], "limits": [*KINDS], "moments": [*MOMENTS]}.get(op, [NONE])


@rule
def _a_method_has_its_models(method: str, model: str) -> bool:
    if method in _ESTIMATORS:
        return model in _ESTIMATORS[method].models
    return model != "extended" or not _needs_mu_and_sigma(method)


@rule
def _a_method_has_its_schemes(method: str, scheme: str) -> bool:
    return method == NONE or scheme in _ROWS[method].samples


@rule
def _the_papers_methods_take_one_limit_a_side(method: str, scheme: str, limits: str) -> bool:
    is_one_sided = scheme in LEFT + RIGHT
    takes_several = method not in _ESTIMATORS or _ESTIMATORS[method].takes_several_limits
    return takes_several or not is_one_sided or limits == "1"


@rule
def _information_is_of_type_2_designs(op: str, model: str, scheme: str) -> bool:
    return op not in INFORMATION or (model != "extended" and scheme in ("complete", *TYPE_2))


@rule
def _known_parameters_are_the_models_own(model: str, known: str) -> bool:
    return set(names_in(known)) < set(PARAMETERS[model])


@rule
def _only_some_methods_take_known_parameters(op: str, method: str, model: str, known: str) -> bool:
    if _needs_mu_and_sigma(method):
        return known == ("threshold" if model == "lognormal3" else NONE)
    if op == "limits":
        return len(names_in(known)) < 2
    takes_known = method in METHODS and METHODS[method].takes_known
    return known == NONE or takes_known or op == "asymptotic_covariance"


@rule
def _maxima_are_counted_in_free_threshold_fits(
    op: str, model: str, known: str, maxima: str
) -> bool:
    return (maxima != NONE) == (op == "fit" and model in THREE_PARAMETER and known == NONE)


@rule
def _a_cycle_is_not_asked_to_choose_between_maxima(method: str, maxima: str) -> bool:
    return method != "harter-moore" or maxima not in TWO_MAXIMA


@rule
def _two_maxima_need_most_values_exact(maxima: str, fraction: str) -> bool:
    return maxima not in TWO_MAXIMA or fraction in ("0", "0.15")


@rule
def _two_maxima_come_from_clusters_and_not_from_one_spread(maxima: str, spread: str) -> bool:
    return (spread == NONE) == (maxima in TWO_MAXIMA)


@rule
def _fixed_limits_on_both_sides_leave_a_maximum(model: str, maxima: str, scheme: str) -> bool:
    """Neither skew then has a spike to rise to, and a search found no sample without one."""
    has_no_spike = scheme in ("double-type-1", "mixed", *NO_EXACT_VALUE)
    return not (has_no_spike and (model, maxima) == ("extended", "0"))


@rule
def _only_small_samples_have_two_maxima_or_none(maxima: str, n: str) -> bool:
    if maxima in TWO_MAXIMA:
        return n in ("6-12", "13-30")
    return maxima != "0" or n in ("3-5", "6-12", "13-30")


@rule
def _a_scheme_has_its_number_of_limits(scheme: str, limits: str) -> bool:
    if scheme in ("left-type-1", "right-type-1"):
        return limits != NONE
    return limits == ("2" if scheme in DOUBLE else "1" if scheme in TYPE_2 else NONE)


@rule
def _a_scheme_has_its_fraction(scheme: str, fraction: str) -> bool:
    if scheme == "complete":
        return fraction == "0"
    return fraction == "1" if scheme in NO_EXACT_VALUE else fraction not in ("0", "1")


@rule
def _the_sample_has_room_for_its_censoring(scheme: str, limits: str, fraction: str, n: str) -> bool:
    is_varied = limits == "4" or scheme == "mixed"
    if n == "3-5":
        return not is_varied and fraction in ("0", "0.5")
    if n == "6-12" and fraction == "0.15":
        return not is_varied
    return True


@rule
def _large_samples_are_left_to_what_the_reference_does_quickly(
    method: str, model: str, known: str, n: str
) -> bool:
    if has_free_threshold(model, known) and method == QUICKEST_KIND.name:
        return n in ("13-30", "50-150")
    if method == "blue":
        return n not in ("50-150", "1000-1500")
    is_slow = has_free_threshold(model, known) or method in PROCEDURES + CLOSED_FORMS
    return n != "1000-1500" or not is_slow


@rule
def _what_takes_the_reference_minutes_is_left_out(method: str, model: str, known: str) -> bool:
    """These have only the cases that were written for them."""
    is_searched = method == DEFAULT_KIND.name and has_free_threshold(model, known)
    return known != "scale" and not is_searched


@rule
def _limits_are_on_a_quantity_that_the_fit_has(
    method: str, model: str, known: str, quantity: str
) -> bool:
    if method not in KINDS or quantity == NONE:
        return method not in KINDS and quantity == NONE
    if quantity in PARAMETER_NAMES:
        return quantity in PARAMETERS[model] and quantity not in names_in(known)
    if QUANTITIES[quantity].needs_mu_and_sigma and QUANTITIES[quantity].has_estimate:
        return known in (NONE, "threshold") and not has_free_threshold(model, known)
    if (model, known, quantity) == ("normal", "mu", "mean"):
        return False
    return KINDS[method].is_exact or QUANTITIES[quantity].has_estimate


@rule
def _variants_are_of_settings(op: str, method: str, quantity: str, variant: str) -> bool:
    if quantity != NONE and QUANTITIES[quantity].argument:
        return variant != NONE
    if op == "loglik" or (method in MOMENTS and MOMENTS[method].options):
        return variant in ("a", "b")
    return variant == NONE


@rule
def _only_the_extended_model_skews_either_way(model: str, skew: str) -> bool:
    return (skew != NONE) == (model == "extended")


@rule
def _ties_are_among_exact_values(fraction: str, ties: str) -> bool:
    return fraction != "1" or ties == "distinct"


@rule
def _lognormal_data_stay_positive(model: str, offset: str) -> bool:
    return (model, offset) != ("lognormal", "-100")


# Only limits have a level and a side, and only the information has no sample.
RULES += [
    lambda op, level: (level != NONE) == (op == "limits"),
    lambda op, side: (side != NONE) == (op == "limits"),
    lambda op, n: (n == NONE) == (op in INFORMATION),
    lambda op, ties: (ties == NONE) == (op in INFORMATION),
    lambda op, order: (order == NONE) == (op in INFORMATION),
    lambda op, offset: (offset == NONE) == (op in INFORMATION),
]
