"""lbrfd examples, and the gallery."""
import re

import pytest
from conftest import ROOT

EXAMPLES = sorted((ROOT / "prm").rglob("*.prm"))


def test_all_are_listed_with_a_sentence(lbrfd):
    listed = dict(re.findall(r"^  (\S+) +(.*\.)$", lbrfd.tool("examples"), re.MULTILINE))
    assert sorted(listed) == sorted(file.stem for file in EXAMPLES)
    assert listed["ball"] == "A clamped ball takes up a source that lies off its centre."


@pytest.mark.parametrize("name, part", [("micrograph", "data/micrograph.png"), ("pfhub-1c", "meshes/t-shape.geo")])
def test_a_copy_has_what_it_needs(lbrfd, name, part):
    lbrfd.tool("examples", name, "mine")
    assert (lbrfd.folder / "mine" / part).exists()
    assert "the input is valid" in lbrfd.tool(f"mine/{name}.prm", "--check")


def test_a_copy_replaces_nothing(lbrfd):
    lbrfd.tool("examples", "beam")
    lbrfd.tool("examples", "beam.prm")
    lbrfd.write("beam.prm", "mine")
    assert "beam.prm is there already" in lbrfd.tool("examples", "beam", status=2)
    assert (lbrfd.folder / "beam.prm").read_text() == "mine"
    assert "the nearest is 'drop'" in lbrfd.tool("examples", "dropp", status=2)


def test_the_gallery_leads_to_each_application():
    gallery = (ROOT / "doc" / "gallery.md").read_text()
    for file in (ROOT / "prm" / "applications").glob("*.prm"):
        assert f"figures/{file.stem}.png" in gallery and f"`{file.stem}`" in gallery
    for link in re.findall(r"\]\(([^)#]+)", gallery):
        assert (ROOT / "doc" / link).exists(), link
