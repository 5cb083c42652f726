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
    payoffs = [round(0.8 - crowding * (profile.count(mine) - 1) + luck.uniform(-0.1, 0.1), 3) for mine in profile]
    price = round(crowding + luck.random(), 3) if luck.random() < 0.8 else None
    features = {"price": price, "crowd": profile.count("north")}
    print(json.dumps({"payoffs": payoffs, "features": features}), flush=True)
