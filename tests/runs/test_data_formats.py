"""Data files that other programs have written: Pillow, tifffile, NumPy, meshio and Python's own csv."""
import io
import struct
import zlib

import meshio
import numpy as np
import pytest
import tifffile
from conftest import MESHES
from PIL import Image

RANDOM = np.random.default_rng(3)
BYTES = RANDOM.integers(0, 256, (21, 37), dtype=np.uint8)
WORDS = RANDOM.integers(0, 65536, BYTES.shape, dtype=np.uint16)
COLOURS = RANDOM.integers(0, 256, (*BYTES.shape, 3), dtype=np.uint8)
REALS = RANDOM.normal(size=BYTES.shape).astype(np.float32)
LUMA = [0.299, 0.587, 0.114]
STILL = {"Mesh/Cells": 1, "Space/Degree": 1, "Boundary all/Type": "no flux", "Time/Scheme": "bdf1", "Time/Steps": 1,
         "Output/Snapshots": 0}


def expected_moments(values):
    """Of an array with the indices x, y, z on the unit box: the integrals of the data times 1, x, y and z."""
    def weights(n):
        """The first moments of the hats at the pixels' centres, of which the outer ones go on level."""
        moments = (np.arange(n) + 0.5) / n ** 2
        moments[[0, -1]] += np.array([1, -1]) / (24 * n ** 2) if n > 1 else 0
        return moments
    values = np.asarray(values, float)
    means = [np.moveaxis(values, d, 0).reshape(n, -1).mean(axis=1) for d, n in enumerate(values.shape)]
    return [values.mean(), *(mean @ weights(len(mean)) for mean in means)]


def upright(rows):
    """The indices x and y of a picture, whose first row is the top."""
    return np.asarray(rows, float)[::-1].T


def moments(lbrfd, files, dimension=2, more=None):
    """For each file, those that lbrfd finds."""
    factors = ["1", *"xyz"[:dimension]]
    integrals = "; ".join(f"d{n}_{factor} = d{n}*{factor}" for n in range(len(files)) for factor in factors)
    result = lbrfd({**STILL, "Dimension": dimension, "Output/Integrals": integrals, **(more or {}),
                    **{f"Data d{n}/File": file for n, file in enumerate(files)}})
    assert result.summary["warnings"] == []
    found = result.summary["final"]["integrals"]
    return [[found[f"d{n}_{factor}"] for factor in factors] for n in range(len(files))]


def assert_all_read(lbrfd, cases, dimension=2, tolerance=1e-12):
    """Each case is a name, a function that writes that file, and the values by x, y and z."""
    for name, save, _ in cases:
        save(lbrfd.folder / name)
    for (name, _, values), found in zip(cases, moments(lbrfd, [case[0] for case in cases], dimension)):
        assert found == pytest.approx(expected_moments(values), rel=tolerance, abs=tolerance), name


def pillow(image, **options):
    return lambda path: image.save(path, **options)


def tiff(array, **options):
    return lambda path: tifffile.imwrite(path, array, **options)


PALETTE = Image.fromarray(COLOURS).quantize(13)
IN_PALETTE = upright(np.array(PALETTE.convert("RGB")) @ LUMA / 255)


def png(width, height, rows, depth=8, colour=0, interlace=0, palette=b""):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))
    header = struct.pack(">IIBBBBB", width, height, depth, colour, 0, 0, interlace)
    content = zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows))
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + header) + (chunk(b"PLTE" + palette) if palette else b"")
            + chunk(b"IDAT" + content) + chunk(b"IEND"))


def odd_tiff(rows, n_bytes, order):
    """Whole numbers of a size that NumPy lacks."""
    signed, mark = rows.min() < 0, {"little": "<", "big": ">"}[order]
    pixels = b"".join(int(value).to_bytes(n_bytes, order, signed=signed) for value in rows.flat)
    tags = {256: rows.shape[1], 257: len(rows), 258: 8 * n_bytes, 262: 1, 273: 98, 279: len(pixels), 339: 1 + signed}
    directory = b"".join(struct.pack(mark + "HHII", tag, 4, 1, value) for tag, value in tags.items())
    start = (b"II" if order == "little" else b"MM") + struct.pack(mark + "HIH", 42, 8, len(tags))
    return lambda path: path.write_bytes(start + directory + bytes(4) + pixels)


def test_png(lbrfd):
    deep = np.stack([WORDS, WORDS[::-1], WORDS[:, ::-1]], axis=2)
    adam7 = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1)]
    passes = [row for y, x, down, across in adam7 for row in BYTES[y::down, x::across]]
    assert_all_read(lbrfd, [
        ("grey.png", pillow(Image.fromarray(BYTES)), upright(BYTES / 255)),
        ("deep.png", pillow(Image.fromarray(WORDS)), upright(WORDS / 65535)),
        ("bits.png", pillow(Image.fromarray(BYTES > 99)), upright(BYTES > 99)),
        ("colour.png", pillow(Image.fromarray(COLOURS)), upright(COLOURS @ LUMA / 255)),
        ("alpha.png", pillow(Image.fromarray(np.dstack([COLOURS, BYTES]))), upright(COLOURS @ LUMA / 255)),
        ("grey-alpha.png", pillow(Image.fromarray(BYTES).convert("LA")), upright(BYTES / 255)),
        ("palette.png", pillow(PALETTE, bits=4, transparency=2), IN_PALETTE),
        ("deep-colour.png", lambda path: path.write_bytes(png(37, 21, deep.astype(">u2"), 16, 2)),
         upright(deep @ LUMA / 65535)),
        ("interlaced.png", lambda path: path.write_bytes(png(37, 21, passes, interlace=1)), upright(BYTES / 255))])


def test_tiff(lbrfd):
    turned = {2: BYTES[:, ::-1], 3: BYTES[::-1, ::-1], 4: BYTES[::-1], 5: BYTES.T, 6: np.rot90(BYTES),
              7: BYTES[::-1, ::-1].T, 8: np.rot90(BYTES, -1)}
    signed = (WORDS.astype(int) - 32768).astype(np.int16)
    assert_all_read(lbrfd, [
        *((f"{method}.tif", pillow(Image.fromarray(BYTES), compression=method), upright(BYTES / 255))
          for method in ("raw", "tiff_lzw", "tiff_adobe_deflate", "packbits")),
        ("fax.tif", pillow(Image.fromarray(BYTES > 99), compression="group4"), upright(BYTES > 99)),
        ("palette.tif", pillow(PALETTE), upright(np.array(PALETTE.convert("RGB")) @ LUMA * 256 / 65535)),
        ("big-endian.tif", tiff(WORDS, byteorder=">", rowsperstrip=4), upright(WORDS / 65535)),
        ("tiles.tif", tiff(WORDS, tile=(16, 16), compression="zlib", predictor=True), upright(WORDS / 65535)),
        ("signed.tif", tiff(signed), upright(signed)),
        ("white-is-zero.tif", tiff(BYTES, photometric="miniswhite"), upright(1 - BYTES / 255)),
        *((f"{kind}.tif", tiff(REALS.astype(kind), bigtiff=True), upright(REALS.astype(kind)))
          for kind in ("float16", "float32", "float64")),
        ("colour.tif", tiff(COLOURS, photometric="rgb"), upright(COLOURS @ LUMA / 255)),
        ("planes.tif", tiff(np.moveaxis(COLOURS, 2, 0), photometric="rgb", planarconfig="separate"),
         upright(COLOURS @ LUMA / 255)),
        *((f"turned-{n}.tif", tiff(stored, extratags=[(274, "H", 1, n)]), upright(BYTES / 255))
          for n, stored in turned.items())])


def test_what_a_tiff_declares(lbrfd):
    wide = WORDS.astype(np.int64) * 201
    greys = np.tile(np.arange(256, dtype=np.uint16), (3, 1))
    assert_all_read(lbrfd, [
        ("int32.tif", tiff(WORDS.astype(np.int32)), upright(WORDS)),
        *((f"{n}-{order}.tif", odd_tiff(wide << 8 * (n - 3), n, order), upright((wide << 8 * (n - 3)) / (256 ** n - 1)))
          for n in (3, 6) for order in ("little", "big")),
        ("signed-24.tif", odd_tiff(-(wide // 2), 3, "little"), upright(-(wide // 2))),
        ("short-palette.tif", tiff(BYTES, colormap=greys), upright(BYTES / 255)),
        ("alpha.tif", pillow(Image.fromarray(BYTES).convert("LA")), upright(BYTES / 255)),
        ("no-gap.tif", tiff(REALS, extratags=[(42113, "s", 0, "-9999")]), upright(REALS))])


def test_a_tiff_with_jpeg(lbrfd):
    smooth = np.dstack([np.tile(np.arange(37, dtype=np.uint8) * 6, (21, 1))] * 3)
    assert_all_read(lbrfd, [("a.tif", pillow(Image.fromarray(smooth).convert("YCbCr"), compression="jpeg"),
                             upright(smooth[:, :, 0] / 255))], tolerance=3e-3)


def test_three_dimensions(lbrfd):
    pages = RANDOM.integers(0, 256, (5, 6, 7), dtype=np.uint8)
    values = pages[:, ::-1].T / 255
    assert_all_read(lbrfd, [
        ("stack.tif", tiff(pages, imagej=True), values),
        ("slices.tif", tiff(pages, imagej=True, metadata={"axes": "ZYX"}), values),
        ("ome.tif", tiff(pages, ome=True, metadata={"axes": "ZYX"}), values),
        ("shaped.tif", tiff(pages[None]), values),
        ("c.npy", lambda path: np.save(path, np.ascontiguousarray(values)), values),
        ("fortran.npy", lambda path: np.save(path, np.asfortranarray(values)), values),
        ("flat.png", pillow(Image.fromarray(BYTES)), upright(BYTES / 255)[:, :, None])], dimension=3)
    assert "7 x 6 x 5 values, but Dimension is 2" in lbrfd.refused({"Data d/File": "stack.tif"})


def test_npy(lbrfd):
    def npy(array, version=None):
        def save(path):
            with open(path, "wb") as file:
                np.lib.format.write_array(file, array, version)
        return save
    kinds = [order + kind for order in "<>" for kind in "b1 u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8 g".split()]
    arrays = [(REALS * 30 if kind[1] in "ifg" else BYTES).astype(kind, order="CF"[n % 2])
              for n, kind in enumerate(kinds)]
    assert_all_read(lbrfd, [*((f"{n}.npy", npy(array), array) for n, array in enumerate(arrays)),
                            *((f"version-{n}.npy", npy(REALS, (n, 0)), REALS) for n in (2, 3))])


def test_one_dimension(lbrfd):
    row = REALS[0].astype(float)
    assert_all_read(lbrfd, [("a.npy", lambda path: np.save(path, row), row),
                            ("column.txt", lambda path: np.savetxt(path, row, header="height"), row),
                            ("row.csv", lambda path: np.savetxt(path, row[None], delimiter=","), row)], dimension=1)


def test_text(lbrfd):
    def table(separator, comma=False, top="", encoding="utf-8", end="\n"):
        text = end.join(separator.join(repr(float(value)) for value in row) for row in REALS)
        return lambda path: path.write_bytes((top + (text.replace(".", ",") if comma else text)).encode(encoding))
    assert_all_read(lbrfd, [(f"{n}.csv", save, upright(REALS)) for n, save in enumerate([
        table(","), table(" ", top="# Channel: Height\n# Width: 10.0 µm\n"),
        table(";", True, "Scan 7;;\r\nPixels;37\r\n;;\r\n", "utf-8-sig", "\r\n\r\n"),
        table("\t", True, "Höhe\n", "utf-16"), lambda path: np.savetxt(path, REALS.astype(float))])])


def plane(x, y):
    return 1 + 2 * x - 3 * y


def foreign_mesh():
    points = np.array([[0, 0, 0], [0.4, 0, 0], [1, 0, 0], [0, 1, 0], [0.6, 1, 0], [1, 1, 0]], float)
    cells = [("line", [[0, 1]]), ("quad", [[0, 1, 4, 3]]), ("triangle", [[1, 2, 5], [1, 5, 4]])]
    return meshio.Mesh(points, cells, {"h": plane(*points.T[:2]), "arrows": points}, {"part": [[9], [2], [2, 2]]})


def appended(mesh_text):
    """The same file with raw arrays at its end, as ParaView writes them."""
    from xml.etree import ElementTree
    root, blob = ElementTree.fromstring(mesh_text), b""
    for array in root.iter("DataArray"):
        raw = np.array(array.text.split(), float).astype(array.get("type").lower()).tobytes()
        array.attrib.update(format="appended", offset=str(len(blob)))
        array.text, blob = None, blob + struct.pack("<I", len(raw)) + raw
    return ElementTree.tostring(root).replace(
        b"</VTKFile>", b'<AppendedData encoding="raw">\n _' + blob + b"\n</AppendedData></VTKFile>")


def test_vtu_of_other_programs(lbrfd):
    ways = [{"binary": False}, {"compression": None}, {"compression": "zlib"}, {"header_type": "UInt64"}]
    for n, way in enumerate(ways):
        meshio.vtu.write(lbrfd.folder / f"{n}.vtu", foreign_mesh(), **way)
    lbrfd.write("4.vtu", appended((lbrfd.folder / "0.vtu").read_text()))
    arrays = {**{f"Data d{n}/Array": "h" for n in range(5)}, "Data d5/Array": "part"}
    *found, by_cell = moments(lbrfd, [f"{n}.vtu" for n in (0, 1, 2, 3, 4, 2)], more=arrays)
    assert found == [pytest.approx([1 / 2, 5 / 12, 0], abs=1e-10)] * 5
    assert by_cell == pytest.approx([2, 1, 1])


@pytest.mark.parametrize("binary", [False, True])
def test_linear_cells_stay_linear(lbrfd, binary):
    """Ten lines in a row are numbered as the parts of one cell of degree 10 in a snapshot."""
    points = np.linspace(0, 1, 11)[:, None] * [1, 0, 0]
    hat = meshio.Mesh(points, [("line", [[i, i + 1] for i in range(10)])], {"h": np.eye(11)[5]})
    meshio.vtu.write(lbrfd.folder / "a.vtu", hat, binary=binary, header_type="UInt64")
    assert moments(lbrfd, ["a.vtu"], dimension=1) == [pytest.approx([0.1, 0.05], abs=1e-10)]


def test_the_parts_of_a_collection(lbrfd):
    """Each part lists its own times, and one has only edges, which lack the array."""
    whole = foreign_mesh()
    parts = [whole.cells[1:2], [("line", [[0, 3]]), ("line3", [[0, 2, 1]])], whole.cells[2:]]
    entries = ""
    for n, cells in enumerate(parts):
        arrays = {} if n == 1 else {"h": whole.point_data["h"]}
        meshio.vtu.write(lbrfd.folder / f"{n}.vtu", meshio.Mesh(whole.points, cells, arrays))
        entries += f'<DataSet timestep="0" part="{n}" file="old.vtu"/><DataSet timestep="1" part="{n}" file="{n}.vtu"/>'
    lbrfd.write("a.pvd", f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')
    assert moments(lbrfd, ["a.pvd"]) == [pytest.approx([1 / 2, 5 / 12, 0], abs=1e-10)]


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def with_nan(gap=np.nan):
    values = REALS.copy()
    values[2, 5] = gap
    return values


def with_early_end():
    """A JPEG strip with the mark of its end in the middle, of which libtiff only warns."""
    whole = saved(pillow(Image.fromarray(BYTES), format="tiff", compression="jpeg"))
    page = tifffile.TiffFile(io.BytesIO(whole)).pages[0]
    middle = page.dataoffsets[0] + page.databytecounts[0] // 2
    return whole[:middle] + b"\xff\xd9" + whole[middle + 2:]


def with_mask(file):
    with tifffile.TiffWriter(file) as writer:
        writer.write(REALS, metadata=None)
        writer.write(np.isfinite(with_nan()), photometric="mask", subfiletype=4, metadata=None)


HYPERSTACK = np.zeros((3, 2, 5, 6), np.uint8)
HUGE_TIFF = b"II*\0\x08\0\0\0" + struct.pack("<H", 5) + b"".join(
    struct.pack("<HHII", tag, 4, 1, value)
    for tag, value in ((256, 60000), (257, 60000), (259, 5), (273, 8), (279, 9))) + bytes(4)
FAULTS = {
    "ragged.csv": (b"x;y\n1;2;3\n4;5\n7;8;9\n", "ragged.csv:3: this row has 2 columns, but others have 3"),
    "nan.csv": (b"1,NaN,3\n4,5,6\n", "nan.csv:1: column 2 has 'NaN'"),
    "empty.txt": (b"", "empty.txt: the file holds no grid"),
    "nan.npy": (saved(lambda file: np.save(file, with_nan())), "nan.npy: the value at index [2, 5] is NaN"),
    "nan.tif": (saved(tiff(with_nan())), "nan.tif: the value at row 3, column 6 is NaN"),
    "cut.npy": (saved(lambda file: np.save(file, REALS))[:999], "cut.npy: the file is truncated: it ends at byte 999"),
    "cut.png": (png(37, 21, BYTES)[:500], "cut.png: the image is truncated at byte 500"),
    "cut.tif": (saved(tiff(BYTES, rowsperstrip=4))[:-100], "cut.tif: the image is truncated on page 1, from row 17"),
    "complex.npy": (saved(lambda file: np.save(file, REALS * 1j)), "not complex numbers"),
    "huge.png": (png(60000, 60000, BYTES), "60000 x 60000 values, which is more than the limit of 134217728"),
    "huge.tif": (HUGE_TIFF, "60000 x 60000 values, which is more than the limit"),
    "huge.npy": (saved(lambda file: np.lib.format.write_array_header_1_0(
        file, {"descr": "<f8", "fortran_order": False, "shape": (2 ** 40, 2 ** 40)})), "more than the limit"),
    "huge.vtu": (b'<VTKFile type="UnstructuredGrid"><UnstructuredGrid>\n<Piece NumberOfPoints="99999999999"/>'
                 b"</UnstructuredGrid></VTKFile>", "huge.vtu:2: NumberOfPoints claims 99999999999"),
    "loop.pvd": (b'<VTKFile type="Collection"><Collection><DataSet file="loop.pvd"/></Collection></VTKFile>',
                 "the files list each other"),
    "index.png": (png(2, 1, np.uint8([[1, 2]]), colour=3, palette=bytes(6)), "row 1, column 2 has the index 2"),
    "movie.png": (saved(pillow(Image.fromarray(BYTES), format="png", save_all=True,
                               append_images=[Image.fromarray(~BYTES)])), "this is an animation"),
    "early-end.tif": (with_early_end(), "early-end.tif: the image is damaged"),
    "askew.tif": (saved(tiff(BYTES, extratags=[(274, "H", 1, 9)])), "askew.tif: the image is damaged"),
    "gap.tif": (saved(tiff(with_nan(-9999), extratags=[(42113, "s", 0, "-9999")])), "row 3, column 6 is a gap"),
    "rounded-gap.tif": (saved(tiff(with_nan(np.finfo("f").min), extratags=[(42113, "s", 0, "-3.40282e+38")])),
                        "row 3, column 6 is a gap"),
    "mask.tif": (saved(with_mask), "page 2, row 3, column 6 is a gap"),
    "bands.tif": (saved(tiff(COLOURS, photometric="minisblack", planarconfig="contig")), "has 3 channels"),
    "imagej.tif": (saved(tiff(HYPERSTACK, imagej=True)), "2 channels and 3 slices"),
    "ome.tif": (saved(tiff(HYPERSTACK, ome=True, metadata={"axes": "TZYX"})), "2 slices and 3 frames"),
    "four-axes.tif": (saved(tiff(HYPERSTACK)), "2 channels and 3 slices"),
    "one-page.tif": (saved(tiff(HYPERSTACK[:, :1], imagej=True, truncate=True)), "3 images, but the file lists 1"),
    "photo.jpg": (saved(pillow(Image.fromarray(BYTES), format="jpeg")), "save the image as PNG or TIFF"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_faulty_file_is_refused_with_its_place(lbrfd, name):
    content, words = FAULTS[name]
    lbrfd.write(name, content)
    message = lbrfd.refused(file=lbrfd.write("case.prm", f"subsection Data d\n  set File = {name}\nend\n"))
    assert "case.prm:2: Data d/File: " in message and words in message


@pytest.mark.parametrize("array, words", [("", "set Array to the name of an array; the file has: h, arrows, part"),
                                          ("H", "there is no array 'H'"), ("arrows", "several components")])
def test_the_array_must_be_one_of_the_file(lbrfd, array, words):
    meshio.vtu.write(lbrfd.folder / "a.vtu", foreign_mesh())
    assert words in lbrfd.refused({"Data d/File": "a.vtu", "Data d/Array": array})


def test_the_name_of_a_gmsh_group_may_have_a_comma(lbrfd):
    lbrfd.write("a.msh", (MESHES / "square-quads-41.msh").read_text().replace('"left"', '"left,inner edge"'))
    on_mesh = {**STILL, "Mesh/Shape": "file", "Mesh/File": "a.msh"}
    del on_mesh["Mesh/Cells"]
    by_name, by_number = (lbrfd({**on_mesh, f"Boundary {title}/Type": "no flux", f"Boundary {title}/Flux": 1})
                          for title in ("left, inner edge", 11))
    assert by_name.summary["final"]["mass"] == by_number.summary["final"]["mass"] != 0
