"""Makes the synthetic image of prm/applications/micrograph.prm. Needs python3-pil.

Usage, from the project's root: /usr/bin/python3 doc/figures/micrograph.py
"""
import numpy as np
from PIL import Image

PIXELS = 256
# The wave that grows fastest in the example, 8.9 long, fits about so often into its 200.
WAVES_ACROSS = 20


def main() -> None:
    random = np.random.default_rng(1)
    waves = np.hypot(*np.meshgrid(*2 * [np.fft.fftfreq(PIXELS, 1 / PIXELS)]))
    band = np.exp(-(5 * (waves / WAVES_ACROSS - 1)) ** 2)
    pattern = np.fft.ifft2(band * np.fft.fft2(random.normal(size=waves.shape))).real
    grey = 0.5 + 0.35 * np.tanh(pattern / pattern.std()) + random.normal(scale=0.03, size=waves.shape)
    Image.fromarray(np.round(255 * grey.clip(0, 1)).astype(np.uint8)).save("prm/applications/data/micrograph.png")


if __name__ == "__main__":
    main()
