"""Compress an image by keeping only its lowest sequencies, and draw the result.

Usage: python compress_image.py [picture.png]. Drawing needs matplotlib.
"""

import sys

import numpy as np
from numpy.typing import NDArray

import fastwalsh as fw

Image = NDArray[np.float64]


def landscape(size: int) -> Image:
    """Grey levels from 0 to 1: smooth shading, curved edges, and straight ones."""
    y, x = np.mgrid[:size, :size] / size
    image = 0.55 + 0.4 * y
    image[np.hypot(x - 0.72, y - 0.24) < 0.13] = 1
    hills = y > 0.66 + 0.07 * np.sin(7 * x)
    image[hills] = 0.7 - 0.5 * y[hills]
    image[(abs(x - 0.3) < 0.14) & (abs(y - 0.66) < 0.13)] = 0.9
    image[(y > 0.35 + abs(x - 0.3)) & (y < 0.54)] = 0.1
    image[(abs(x - 0.3) < 0.035) & (abs(y - 0.72) < 0.07)] = 0.2
    return image


def compress(image: Image, kept: int) -> Image:
    """The coefficients of the Walsh functions with fewer than `kept` sign changes each way."""
    return fw.fwhtn(image, order="sequency", norm="ortho")[:kept, :kept]


def expand(coefficients: Image, shape: tuple[int, ...]) -> Image:
    """The transform pads with zeros, which stand for the coefficients that were dropped."""
    return fw.ifwhtn(coefficients, shape, order="sequency", norm="ortho")


def draw(image: Image, path: str) -> None:
    from matplotlib.figure import Figure  # nothing else here needs it

    sizes = np.log10(abs(compress(image, len(image))) + 1e-3)
    panels = [("image", image, 0, 1), ("coefficients, log scale", sizes, -2.5, 0.5)]
    for kept in 48, 24:
        restored = expand(compress(image, kept), image.shape)
        panels.append((f"{kept} x {kept} kept: {kept**2 / image.size:.1%}", restored, 0, 1))
    figure = Figure(figsize=(7.2, 2.05), layout="constrained")
    for axes, (title, values, black, white) in zip(figure.subplots(1, len(panels)), panels):
        axes.imshow(values, cmap="gray", vmin=black, vmax=white, interpolation="nearest")
        axes.set_title(title, fontsize=9)
        axes.set_axis_off()
    figure.savefig(path, dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    draw(landscape(128), sys.argv[1] if len(sys.argv) > 1 else "sequency-compression.png")
