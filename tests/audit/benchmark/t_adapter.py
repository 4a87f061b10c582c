"""An adapter whose own estimate is the sample's, and whose own limit on a normal mu is Student's.

Its argument names a fault.
"""

import json
import os
import statistics
import sys
import time

T = 2.131846786326649  # at the level 0.95, for five values


def answer(request, fault):
    if request["op"] == "hello":
        return {"status": "ok", "protocol": 1, "name": "student", "version": "2"}
    if fault == "crashes":
        os._exit(3)
    if fault == "hangs":
        time.sleep(600)
    if fault == "slow":
        time.sleep(0.2)
    values = request["sample"]["exact"]
    mean, sd, n = statistics.fmean(values), statistics.stdev(values), len(values)
    if request["op"] == "fit":
        mean = 1e200 if fault == "wild" and mean > 0 else mean
        return {"status": "ok", "mu": mean, "sigma": "NaN" if fault == "picky" and mean > 0 else sd}
    if request["quantity"] != "mu":
        return {"status": "unsupported"}
    margin = T * sd / n**0.5 * (0.6 if fault == "narrow" else 1)
    if fault == "picky" and abs(mean) > margin / 2:
        return {"status": "error", "message": "too hard"}
    upper = "open" if fault == "open" else mean + margin
    return {"status": "ok", "estimate": mean, "lower": str(mean - margin), "upper": upper}


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps({"id": request["id"], **answer(request, sys.argv[1])}), flush=True)
