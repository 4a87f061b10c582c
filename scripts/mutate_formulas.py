"""Mutates each formula of the reference that has an equation number; see docs/evidence/papers.md.

A mutant replaces its function's code in memory, and is judged by the few tests that hold that
formula to its definition. Exits 1 if one survives without a reason in mutation/formulas.toml.
"""

import ast
import importlib
import signal
import sys
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

import click
import pytest
from _pytest.runner import runtestprotocol
from mutation import reasons
from mutation.mutants import ROOT, Mutant, _compiled, mutants_of

REASONS = reasons.FILE.with_name("formulas.toml")
PATIENCE = 5  # CPU-seconds for one test, each of which takes well under one
CAUGHT, ENDLESS, EXPLAINED, UNEXPLAINED = "caught", "did not finish", "explained", "UNEXPLAINED"
TEST_FILES = [
    "tests/properties/test_theorems.py",
    "tests/reference/likelihood/test_likelihood.py",
    "tests/reference/estimators/test_closed_forms.py",
    "tests/reference/estimators/test_harter_moore.py",
    "tests/reference/estimators/test_komori_hirose.py",
    "tests/reference/estimators/test_printed_equations.py",
]


class Formulas(NamedTuple):
    module: str
    functions: list[str]
    tests: list[str]  # the starts of their names


FORMULAS = [
    Formulas(
        "likelihood.definition",
        ["transform", "log_likelihood", "combinatorial_term"],
        [
            "test_the_likelihood_is_as_printed",
            "test_the_support_is_open",
            "test_the_combinatorial_factor",
        ],
    ),
    Formulas(
        "likelihood.derivatives",
        ["Jet.information", "_exact_term", "_censored_term", "_standardise", "_extended"],
        ["test_the_derivatives_are_those_of_the_likelihood"],
    ),
    Formulas(
        "likelihood.information",
        ["information_matrix"],
        ["test_information_is_the_variance_of_the_score"],
    ),
    Formulas("parameters", ["_to_extended", "_from_extended"], ["test_conversions_"]),
    Formulas(
        "mle.threshold_profile",
        ["Branch.slope"],
        ["test_the_slope_of_the_profile_is_its_derivative"],
    ),
    Formulas(
        "estimators.harter_moore",
        ["mu_equation", "sigma_equation", "threshold_equation", "_censored_terms"],
        ["test_the_equations_are_the_derivatives_of_the_likelihood"],
    ),
    Formulas(
        "estimators.komori_hirose",
        ["F", "dF_dtau", "d2F_dtau2", "tau_upper", "_logs_and_reciprocals"],
        [
            "test_the_objective_and_its_derivatives",
            "test_shape_zero_is_the_limit",
            "test_the_root_lies_in_the_printed_bracket",
        ],
    ),
    Formulas(
        "estimators.munro_wixley", ["likelihood_equations"], ["test_munro_and_wixleys_equations"]
    ),
    Formulas(
        "estimators.wang_xu_fei",
        [
            *("expansion_point", "lower_tangent", "upper_tangent", "gap_tangents"),
            *("Linearised.__init__", "Linearised.terms", "mu_and_sigma"),
        ],
        ["test_the_amle_solves", "test_the_amle_allows", "test_the_root_of_the_quadratic"],
    ),
    Formulas("estimators.baklizi_ebrahem", ["modified_likelihood"], ["test_persson_rootzen_max"]),
]


class OutOfTime(KeyboardInterrupt):
    """pytest lets an interrupt through, where it would count any other error as a failure."""


def out_of_time(*_: Any) -> None:
    raise OutOfTime


def code_named(name: str, code: CodeType) -> Iterator[CodeType]:
    if code.co_qualname == name:
        yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_named(name, constant)


def mutants_in(function: Any) -> list[Mutant]:
    path, line = Path(function.__code__.co_filename), function.__code__.co_firstlineno
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    [node] = [n for n in nodes if isinstance(n, ast.FunctionDef) and n.lineno == line]
    return [mutant for mutant in mutants_of(path) if line < mutant.line <= (node.end_lineno or 0)]


def judge(tests: list[pytest.Item]) -> str:
    """Stops at the first failure, and moves that test to the front for the next mutant."""
    fate = UNEXPLAINED
    for test in tests:
        signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
        try:
            reports = runtestprotocol(test, log=False, nextitem=None)
        except OutOfTime:
            test.session._setupstate.teardown_exact(None)
            fate = ENDLESS
            continue
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        if any(report.failed for report in reports):
            tests.insert(0, tests.pop(tests.index(test)))
            return CAUGHT
    return fate


class Run:
    """A pytest plugin that runs the collected tests on each mutant."""

    def __init__(self, chosen: list[Formulas]) -> None:
        self.chosen, self.reasons = chosen, reasons.read(REASONS)
        self.fates: dict[Mutant, str] = {}

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        for module, functions, names in self.chosen:
            tests = [test for test in session.items if test.name.startswith(tuple(names))]
            if not tests or judge(tests) != UNEXPLAINED:
                pytest.exit(f"with no mutant, the tests of {module} fail or are missing", 2)
            for name in functions:
                self.mutate(module, name, tests)
        return True

    def mutate(self, module: str, name: str, tests: list[pytest.Item]) -> None:
        imported: Any = importlib.import_module(f"lognorm_reference.{module}")
        function = reduce(getattr, name.split("."), imported)
        original, mutants = function.__code__, mutants_in(function)
        for mutant in mutants:
            [function.__code__] = code_named(name, _compiled(mutant))
            fate = judge(tests)
            function.__code__ = original
            if fate == UNEXPLAINED and reasons.excuses(self.reasons, mutant):
                fate = EXPLAINED
            if fate in (ENDLESS, UNEXPLAINED):
                click.echo(f"  {fate} {mutant}")
            self.fates[mutant] = fate
        click.echo(f"{module}.{name}: {tally([self.fates[mutant] for mutant in mutants])}")


def tally(fates: list[str]) -> str:
    return ", ".join(f"{count} {fate}" for fate, count in Counter(fates).items())


@click.command(help=__doc__)
@click.argument("modules", nargs=-1, type=click.Choice([one.module for one in FORMULAS]))
def main(modules: tuple[str, ...]) -> None:
    run = Run([one for one in FORMULAS if one.module in modules or not modules])
    signal.signal(signal.SIGVTALRM, out_of_time)
    options = ["-qq", "-s", "--tb=no", "--assert=plain", "-m", "", "-k", "not float64"]
    if pytest.main([*options, *(str(ROOT / file) for file in TEST_FILES)], [run]):
        sys.exit(2)
    click.echo(f"{len(run.fates)} mutants: {tally(list(run.fates.values()))}")
    excused = [mutant for mutant, fate in run.fates.items() if fate == EXPLAINED]
    stale = [] if modules else list(reasons.stale(run.reasons, excused))
    for reason in stale:
        click.echo(f"STALE REASON {reason}")
    sys.exit(bool(stale) or UNEXPLAINED in run.fates.values())


if __name__ == "__main__":
    main()
