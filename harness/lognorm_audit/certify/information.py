"""The expected information of one observation, E[score score'], evaluated in balls."""

from math import factorial

from flint import arb, arb_mat, arb_poly, arb_series

from lognorm_audit.certify.balls import NotProvedError, inverse_at_full_size, precision
from lognorm_audit.certify.proof import Proof, matrix_digits, require
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import InformationRequest

BITS = 2048  # a few operations, so there is no need to be sparing


@precision(BITS)
def certify(request: InformationRequest, reply: Message, least_digits: int) -> Proof:
    names = PARAMETERS[request.model]
    if "mu" not in names:
        raise NotProvedError("the extended model's expected information is not covered")
    mu, sigma = (arb(float(request.parameters.get(name, 0))) for name in ("mu", "sigma"))
    q1, q2 = arb(float(request.q1)), arb(float(request.q2))
    matrix = expected_information(mu, sigma, q1, q2, len(names))
    if request.op == "asymptotic_covariance":
        free = [i for i, name in enumerate(names) if name not in request.known]
        block = arb_mat([[matrix[i, j] for j in free] for i in free])
        matrix = inverse_at_full_size(block, free, len(names))
    digits = {"matrix": matrix_digits(reply["matrix"], matrix)}
    require(digits, least_digits)
    return Proof("information", digits, {})


def expected_information(mu: arb, sigma: arb, q1: arb, q2: arb, size: int) -> arb_mat:
    """For mu, sigma and, if `size` is 3, the threshold. q1 and q2 are censored below and above."""
    # Each censored tail: its side, its proportion and the z at which it begins.
    tails = [
        (side, q, side * arb(2).sqrt() * (2 * q).erfcinv())
        for side, q in ((-1, q1), (1, q2))
        if not q.is_zero()
    ]

    def observed(polynomial: arb_poly, power: int) -> arb:
        """The integral of polynomial(z) / (x - threshold)^power over the uncensored z."""
        # The integral of exp(cz) is exp(c^2 / 2) times a normal probability; that of z^k exp(cz)
        # is its k-th derivative in c.
        c = arb_series([-power * sigma, 1], prec=5)
        mass = 1 - sum((side * (z - c) / arb(2).sqrt()).erfc() / 2 for side, _, z in tails)
        series = (c * c / 2 - power * mu).exp() * mass
        return sum((polynomial[k] * factorial(k) * series[k] for k in range(5)), arb(0))

    # Times sigma, an exact value's score is polynomial(z) / (x - threshold)^power.
    scores = [(arb_poly([0, 1]), 0), (arb_poly([-1, 0, 1]), 0), (arb_poly([sigma, 1]), 1)][:size]
    matrix = arb_mat([[observed(a * b, i + j) for b, j in scores] for a, i in scores])
    # A tail's score is the gradient of its probability, over that probability.
    for _, q, z in tails:
        density = (-z * z / 2).exp() / (2 * arb.pi()).sqrt()
        gradient = arb_mat([[density * d for d in (1, z, (-mu - sigma * z).exp())[:size]]])
        matrix += gradient.transpose() * gradient / q
    return matrix / (sigma * sigma)
