"""A declared censoring scheme decides the form of r*, whatever ties the sample has."""

import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lognorm_fit
import lognorm_reference
from tests.properties.strategies import both_libraries, floats, shared_among
from tests.properties.test_continuity import QUANTITIES, quantities, tied_samples


def limits(library, sample, quantity="mean", kind="modified-root", **options):
    digits = {"digits": 14} if library is lognorm_reference else {}
    found = library.confidence_limits(
        library.Sample(**sample), "lognormal", quantity, kind=kind, **options, **digits
    )
    return floats(found[2:]).tolist()


def nondetects(least):
    return {"exact": [least, 1.8, 3.1, 7.5], "left": [(1, 6)]}


@both_libraries(pytest.mark.lengthy)
@pytest.mark.parametrize(
    ("least", "inferred", "type_1"),
    [(1.01, 114.09, 114.64), (1.0, 17647.69, 114.70), (0.99, 282.89, 114.77)],
)
def test_a_detect_at_the_limit_moves_only_the_inferred_limit(library, least, inferred, type_1):
    for scheme, expected in (("inferred", inferred), ("type-1", type_1)):
        _, upper = limits(library, nondetects(least), scheme=scheme, side="upper")
        assert upper == pytest.approx(expected, abs=0.005)


@both_libraries(pytest.mark.lengthy)
def test_type_two_is_the_form_that_a_tie_implies(library):
    tied = limits(library, nondetects(1.0), scheme="inferred")
    assert limits(library, nondetects(1 + 1e-9), scheme="type-2") == pytest.approx(tied)


@both_libraries(pytest.mark.lengthy)
def test_an_unknown_scheme_takes_the_wider_limit_on_each_side(library):
    one, two, either = (
        limits(library, nondetects(1.2), "sigma", scheme=scheme)
        for scheme in ("type-1", "type-2", "unknown")
    )
    assert one[0] < two[0] < one[1] < two[1]
    assert either == pytest.approx([one[0], two[1]], rel=1e-13)


@both_libraries(pytest.mark.lengthy)
def test_only_a_tie_with_no_scheme_warns(library):
    with pytest.warns(library.InferredSchemeWarning, match="type-1") as caught:
        tied = limits(library, nondetects(1.0), side="upper")
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert limits(library, nondetects(1.0), side="upper", scheme="inferred") == tied
        limits(library, nondetects(1.01), side="upper")
        limits(library, {"exact": [1, 2, 4]}, side="upper")
        limits(library, nondetects(1.0), kind="wald")


@both_libraries()
def test_other_kinds_check_the_scheme_and_ignore_it(library):
    plain = limits(library, nondetects(1.0), kind="wald")
    assert limits(library, nondetects(1.0), kind="wald", scheme="type-2") == plain
    with pytest.raises(ValueError, match=r"scheme.*'type-3'"):
        limits(library, nondetects(1.0), kind="wald", scheme="type-3")


@pytest.mark.lengthy
@pytest.mark.parametrize("scheme", ["type-1", "type-2", "unknown"])
@shared_among(3)
@given(
    sample=tied_samples(),
    quantity=quantities,
    count=st.sampled_from([1, 5, 10**6]),
    level=st.floats(0.5, 0.999),
    side=st.sampled_from(["lower", "upper"]),
)
def test_the_libraries_agree(scheme, sample, quantity, count, level, side):
    counted = sample | {"right": [(limit, count) for limit in sample["right"]]}
    options = QUANTITIES[quantity] | {"scheme": scheme, "level": level, "side": side}

    def outcome(library):
        try:
            return limits(library, counted, quantity, **options)
        except library.NoEstimateError as error:
            return str(error.reason)
        except lognorm_fit.BeyondRangeError as error:
            return list(error.limits[2:])

    assert outcome(lognorm_fit) == pytest.approx(outcome(lognorm_reference), rel=1e-10)
