#!/usr/bin/env python3
"""Draws the surface of a 3D run's last solution as a PNG, in an isometric view with z upwards.

    doc/draw_part.py output/crank/default doc/crank.png

The colours are twelve equal bands from the least value, in blue, to the greatest, in red. The
script prints those two values. It needs only NumPy.
"""

import argparse
import base64
import struct
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
TYPES = {"Float64": "f8", "Int32": "i4"}
RAMP = [(60, 100, 200), (80, 180, 230), (130, 215, 160), (250, 230, 110), (250, 155, 70),
        (220, 65, 55)]
BANDS, SHADES = 12, 21  # with the background, they fit a palette
SAMPLES = 3  # along each side of a pixel


def unpacked(element: ElementTree.Element) -> Array:
    """A header with the sizes of the compressed blocks, and then those, each part in base 64."""
    text = (element.text or "").strip()
    n_blocks = int(np.frombuffer(base64.b64decode(text[:8])[:4], "u4")[0])
    end = 4 * -(-4 * (3 + n_blocks) // 3)
    starts = [0, *np.cumsum(np.frombuffer(base64.b64decode(text[:end]), "u4")[3:]).tolist()]
    data = base64.b64decode(text[end:])
    numbers = np.frombuffer(b"".join(zlib.decompress(data[start:stop])
                                     for start, stop in zip(starts, starts[1:])),
                            TYPES[element.attrib["type"]])
    return numbers.reshape(-1, int(element.get("NumberOfComponents", 1)))


def read_faces(file: Path, name: str) -> Array:
    """For each face of each cell, a square grid of x, y, z and the value or a vector's length."""
    piece = ElementTree.parse(file)
    arrays = {element.get("Name", ""): element for element in piece.iter("DataArray")}
    if name not in arrays:
        names = (element.attrib["Name"] for element in piece.findall(".//PointData/DataArray"))
        raise SystemExit(f"{file} has no array {name}. It has: {', '.join(names)}.")
    if unpacked(arrays["offsets"])[0, 0] != 8:
        raise SystemExit(f"{file} is not of a run in 3D.")
    values = unpacked(arrays[name])
    values = values if values.shape[1] == 1 else np.linalg.norm(values, axis=1, keepdims=True)
    # Each cell is a cube of points of its own, so this corner's number is the length of a row.
    row = int(unpacked(arrays["connectivity"])[3, 0])
    points = unpacked(piece.findall(".//Points/DataArray")[0])
    cells = np.hstack([points, values]).reshape(-1, row, row, row, 4)
    return np.concatenate([cells.take(end, axis) for axis in (1, 2, 3) for end in (0, -1)])


def unshared(faces: Array) -> Array:
    """The surface, and some faces inside that it hides, such as those with hanging nodes."""
    centres = faces[..., :3].mean(axis=(1, 2))
    keys = np.rint(centres / np.ptp(centres, axis=0).max() * 1e8).astype(np.int64)
    _, first, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
    return np.asarray(faces[first[counts == 1]])


def projected(faces: Array, azimuth: float, width: int) -> Array:
    """x and y become a sample's column and row, and z the height towards the viewer."""
    c, s = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    towards, right = np.array([c, s, 0.5 ** 0.5]) / 1.5 ** 0.5, np.array([-s, c, 0])
    points = faces[..., :3] @ np.array([right, np.cross(right, towards), towards]).T
    points -= points.min(axis=(0, 1, 2))
    points = (points * (width - 4) / points[..., 0].max() + 2) * SAMPLES
    return np.concatenate([points, faces[..., 3:]], axis=-1)


def rasterized(faces: Array, width: int) -> Array:
    """For each sample, the nearest face's height, value, light, and number from 1."""
    height = int(faces[..., 1].max()) // SAMPLES + 3
    image = np.zeros((height * SAMPLES, width * SAMPLES, 4))
    normals = np.cross(np.gradient(faces[..., :3], axis=1), np.gradient(faces[..., :3], axis=2))
    normals *= np.sign(normals[..., 2:]) / np.linalg.norm(normals, axis=-1, keepdims=True)
    light = 0.72 + 0.28 * normals @ np.array([-0.36, -0.8, 0.48])
    numbers = np.broadcast_to(np.arange(1, len(faces) + 1)[:, None, None], light.shape)
    grid = np.concatenate([faces, light[..., None], numbers[..., None]], axis=-1)
    for third in (grid[:, :-1, 1:], grid[:, 1:, :-1]):
        corners = np.stack([grid[:, :-1, :-1], grid[:, 1:, 1:], third], axis=-2)
        for a, b, c in corners.reshape(-1, 3, 6):
            u, v = b - a, c - a
            if abs(area := u[0] * v[1] - u[1] * v[0]) < 1e-9:
                continue
            left, top = (int(min(a[i], b[i], c[i])) for i in (0, 1))
            right, bottom = (int(max(a[i], b[i], c[i])) + 1 for i in (0, 1))
            x, y = np.arange(left, right) - a[0], np.arange(top, bottom)[:, None] - a[1]
            s, t = (x * v[1] - y * v[0]) / area, (y * u[0] - x * u[1]) / area
            new = a[2:] + s[..., None] * u[2:] + t[..., None] * v[2:]
            old = image[top:bottom, left:right]
            seen = (s > -1e-9) & (t > -1e-9) & (s + t < 1 + 1e-9) & (new[..., 0] > old[..., 0])
            old[seen] = new[seen]
    return image


def indexed(image: Array, least: float, greatest: float) -> Array:
    """Each pixel's place in the palette. An edge is where the face changes."""
    _, value, light, number = np.moveaxis(image, -1, 0)
    edge = np.zeros(number.shape, bool)
    for axis in (0, 1):
        for step in (-1, 1):
            edge |= number != np.roll(number, step, axis)

    def per_pixel(samples: Array) -> Array:
        blocks = samples.reshape(len(samples) // SAMPLES, SAMPLES, -1, SAMPLES)
        return np.asarray(blocks.sum(axis=(1, 3)))
    covered = per_pixel(number > 0)
    share = (per_pixel(value) / np.maximum(covered, 1) - least) / (greatest - least or 1)
    shade = per_pixel(np.where(edge, 0.5, 1) * light) / np.maximum(covered, 1)
    index = 1 + np.clip(np.floor(share * BANDS), 0, BANDS - 1) * SHADES
    index += np.rint(shade * (SHADES - 1))
    return np.where(2 * covered > SAMPLES ** 2, index, 0).astype(np.uint8)


def png(pixels: Array) -> bytes:
    """The background is transparent."""
    places = np.linspace(0, len(RAMP) - 1, BANDS)
    colours = np.array([np.interp(places, range(len(RAMP)), channel) for channel in zip(*RAMP)]).T
    palette = colours[:, None] * np.linspace(0, 1, SHADES)[:, None]
    chunks = {b"IHDR": struct.pack(">2I5B", *pixels.shape[::-1], 8, 3, 0, 0, 0),
              b"PLTE": b"\xff\xff\xff" + palette.astype(np.uint8).tobytes(), b"tRNS": b"\0",
              b"IDAT": zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels), 9),
              b"IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("run", type=Path, help="the directory that has solution.pvd")
    parser.add_argument("picture", type=Path)
    parser.add_argument("--array", default="displacement", help="of a vector, its length")
    parser.add_argument("--azimuth", type=float, default=-60, help="the viewer's, in degrees")
    parser.add_argument("--width", type=int, default=720, help="in pixels")
    options = parser.parse_args()
    if not (series := options.run / "solution.pvd").exists():
        raise SystemExit(f"There is no {series}.")
    last = ElementTree.parse(series).findall(".//DataSet")[-1].attrib["file"]
    faces = unshared(np.concatenate([
        read_faces(options.run / piece.attrib["Source"], options.array)
        for piece in ElementTree.parse(options.run / last).iter("Piece")]))
    least, greatest = faces[..., 3].min(), faces[..., 3].max()
    image = rasterized(projected(faces, options.azimuth, options.width), options.width)
    options.picture.write_bytes(png(indexed(image, least, greatest)))
    print(f"{options.array} is from {least:.3g} to {greatest:.3g}")


if __name__ == "__main__":
    main()
