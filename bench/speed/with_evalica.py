"""Time evalica's Bradley-Terry fit, with a bootstrap of 100, on the log that is named."""

import json
import sys
import time

import evalica
import numpy as np
import pandas as pd

log = pd.read_csv(sys.argv[1])
winners = log["winner"].map({"left": evalica.Winner.X, "right": evalica.Winner.Y, "tie": evalica.Winner.Draw})
start = time.process_time()
fit = evalica.bootstrap(
    evalica.bradley_terry, log["left"], log["right"], winners, n_resamples=100, bootstrap_method="percentile"
)
seconds = time.process_time() - start
elo = 400 * np.log10(fit.result.scores)
print(json.dumps({"Seconds": seconds, "Ratings": (elo - elo.mean() + 1000).to_dict()}))
