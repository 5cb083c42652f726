import json
import os
import random
import sys

if os.environ.get("FORBID_SIMULATOR"):
    sys.exit("the store should have had this sample")

for line in sys.stdin:
    request = json.loads(line)
    profile, luck = request["profile"], random.Random(request["seed"])
    crowding = request["configuration"]["crowding"]
    payoffs = [0.8 - crowding * (profile.count(mine) - 1) + luck.uniform(-0.1, 0.1) for mine in profile]
    print(json.dumps({"payoffs": payoffs, "features": {"note": "text", "trades": 2}}), flush=True)
