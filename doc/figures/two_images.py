"""Makes the images of doc/python/fit.py, by the spectral method of the benchmarks: mobility 5 and stiffness 2."""
import dataclasses
import pathlib
import sys

import numpy as np
from PIL import Image
from scipy import fft

ROOT = pathlib.Path(__file__).resolve().parents[2]
PIXELS, NOISE = 128, 0.002


def main() -> None:
    sys.path.insert(0, str(ROOT / "tests" / "benchmarks"))
    import spectral

    random = np.random.default_rng(1)
    start = 0.5 + random.normal(0, 0.05, (PIXELS, PIXELS))
    flow = dataclasses.replace(spectral.spinodal(64, 2, PIXELS, {15: 0.05, 45: 0.05}), start=lambda *_: [start])
    for name, (_, _, modes) in zip(("before", "after"), spectral.solve(flow)):
        u = fft.idctn(modes[0], norm="ortho") + random.normal(0, NOISE, start.shape)
        Image.fromarray(np.round(255 * u.T[::-1]).astype(np.uint8)).save(ROOT / "doc" / "python" / f"{name}.png")


if __name__ == "__main__":
    main()
