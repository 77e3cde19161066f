"""The example notebook runs in a real Jupyter kernel, and shows what is stored in it."""

import nbclient
import nbformat

from tests.support import ROOT


def formulas(notebook):
    return [out["data"]["text/latex"] for cell in notebook.cells for out in cell.get("outputs", [])]


def test_the_notebook_is_up_to_date():
    notebook = nbformat.read(ROOT / "docs/kdv.ipynb", as_version=4)
    stored = formulas(notebook)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    assert formulas(notebook) == stored and len(stored) == 5
