"""python -m tests.benchmarks.update [SEEDS] [SAMPLES ...]

How often each interval of `method=update` holds the truth, and what a run costs.
"""

import sys
import warnings
from collections import Counter

import numpy as np

from tests.benchmarks.measure import report
from tests.updating import REFERENCES


def coverage(name, seeds, samples):
    reference = REFERENCES[name]()
    runs = [reference.result(seed, samples=samples).metrics for seed in range(seeds)]
    misses = Counter(missed for metrics in runs for missed in reference.misses(metrics))
    worst = max(reference.truth, key=lambda metric: misses[metric])
    main = "pf" if "pf" in reference.truth else "evidence"
    ratios = np.array([metrics[main] for metrics in runs]) / reference.truth[main]
    detail = (
        f"least for {worst}; {main} {reference.truth[main]:.2g}, found {ratios.mean():.2f} ± {ratios.std():.2f} times; "
        f"{np.mean([metrics['analyses'] for metrics in runs]):,.0f} analyses; "
        f"{sum(not metrics['mixed'] for metrics in runs)} not mixed"
    )
    report(f"{name}, {samples} samples: intervals that hold", 1 - misses[worst] / seeds, ">= 0.8", detail)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    seeds, *sizes = [int(word) for word in sys.argv[1:]] or [10]
    for samples in sizes or (1000, 20_000):
        for name in REFERENCES:
            coverage(name, seeds, samples)
