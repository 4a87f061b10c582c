"""float64, except that a normal sigma has the divisor n - 1 and moments are declined."""

import json
import math
import sys

import lognorm_fit
from lognorm_audit import serving


def answer(request):
    if request["op"] == "hello":
        return {"status": "ok", "protocol": 1, "name": "example", "version": "1.0"}
    if request["op"] == "moments":
        return {"status": "unsupported"}
    reply = serving.answer(lognorm_fit, request)
    if (request["op"], request["model"], reply["status"]) == ("fit", "normal", "ok"):
        n = lognorm_fit.Sample(**request["sample"]).n
        return {"status": "ok", "mu": reply["mu"], "sigma": reply["sigma"] * math.sqrt(n / (n - 1))}
    return reply


for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps({"id": request.pop("id")} | answer(request)), flush=True)
