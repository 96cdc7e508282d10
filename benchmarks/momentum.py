"""GDBF with momentum against the frame error rates of Savin (2021), which are read from his figures to about 10%.

Run `python benchmarks/momentum.py [irisc3] [irisc4] [FILE]`, where FILE holds the matrix of 802.3an. Each takes about
two minutes of one core or less.
"""

import sys
import time

from tbfsearch import fer, load_code
from tbfsearch.decoding.rivals._strong import strong_rivals

PUBLISHED = {  # α, the plain form, the random form
    "irisc3": [(0.04, 7.7e-4, 6.3e-4), (0.03, 3.4e-5, 6.0e-6)],
    "irisc4": [(0.04, 2.5e-4, 1.7e-4), (0.03, 6.6e-6, 1.5e-7)],
}
ETHERNET = [(0.005, 1.3e-6, 1.0e-6)]

points = [(source, *row) for source in sys.argv[1:] or PUBLISHED for row in PUBLISHED.get(source, ETHERNET)]
for source, alpha, *rates in points:
    code = load_code(source)
    for form, rate in zip(("gdbf", "pgdbf"), rates, strict=True):
        name = strong_rivals(code)[form][0]
        fer(code, name, alpha, frames=1, workers=1)  # compiles
        start = time.process_time()
        [point] = fer(code, name, alpha, frames=20_000_000, errors=200, workers=1)
        print(
            f"{code.name} at α = {alpha}, {name}: {point.fer:.2e} ({point.low:.2e} to {point.high:.2e}), "
            f"published {rate:.1e}; {point.failures} failures, "
            f"{point.frames / (time.process_time() - start):,.0f} frames a second",
            flush=True,
        )
