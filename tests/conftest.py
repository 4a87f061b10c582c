"""Property tests are seeded and quick, unless HYPOTHESIS_PROFILE names another profile.

`wide` is seeded too and is run by CI (tox -e properties); `thorough` draws afresh (tox -e slow).
"""

import os
import signal

from hypothesis import HealthCheck, settings

from lognorm_audit.support import progress

# A shell starts a background job with SIGINT ignored, which the tests of Ctrl-C would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Or what a command writes would depend on the speed of the machine.
progress.QUIET_SECONDS = 3600

# Most small samples with a shape near 6 have no estimate, so properties of estimates skip many.
unchecked = [HealthCheck.too_slow, HealthCheck.filter_too_much]
common = {"deadline": None, "database": None, "suppress_health_check": unchecked}
settings.register_profile("quick", max_examples=20, derandomize=True, **common)
settings.register_profile("wide", max_examples=200, derandomize=True, **common)
settings.register_profile("thorough", max_examples=300, print_blob=True, **common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
