"""The example notebook, on a real kernel."""

import json
import re
from pathlib import Path

import pytest

TOUR = Path(__file__).parents[2] / "docs" / "examples" / "tour.ipynb"


def test_the_tour_stores_no_outputs():
    cells = json.loads(TOUR.read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


@pytest.mark.slow
def test_the_tour_shows_its_pictures_and_its_bar_and_warns_of_nothing(tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    pages = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *arguments):
            """The bar is gone by the end, so it is caught on its way."""
            pages.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, *arguments)

    notebook = nbformat.read(TOUR, as_version=4)
    Client(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = {cell.id: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}

    assert [each for shown in outputs.values() for each in shown if "data" not in each] == []
    # "plot" comes before pyplot is imported, and "trace" after its inline backend has drawn.
    for name in ("run", "plot", "axes", "trace"):
        [picture] = outputs[name]
        assert picture.data["image/png"].startswith("iVBOR"), name
    assert "<img" in outputs["classify"][0].data["text/html"]
    assert re.search("<iframe|<img", outputs["watch"][0].data["text/html"])

    bars = [re.match(r'measuring <progress value="([\d.]+)"', page) for page in pages]
    fractions = [float(bar[1]) for bar in bars if bar]
    assert fractions and fractions == sorted(fractions)
    cleared, table = outputs["measure"]
    assert cleared.data["text/html"] == "" and "<table" in table.data["text/html"]
