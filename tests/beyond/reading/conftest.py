import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from ceapnb import read_samples


@pytest.fixture
def read_arrays(tmp_path):
    """Save arrays under names such as "run/y" in the container that a suffix names, and read it."""

    def read(suffix, arrays, **options):
        path = tmp_path / f"data.{suffix}"
        if suffix == "npz":
            np.savez(path, **arrays)
        elif suffix == "h5":
            with h5py.File(path, "w") as file:
                file.update(arrays)
        else:
            variables = {}
            for key, value in arrays.items():
                struct, _, name = key.rpartition("/")
                home = variables.setdefault(struct, {}) if struct else variables
                home[name] = value
            savemat(path, variables)
        return read_samples(path, **options)

    return read


@pytest.fixture
def read_sheets(tmp_path):
    """Save a workbook with these sheets of rows, and read it."""

    def read(sheets, hidden="", **options):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name == hidden else "visible"
            for row in rows:
                sheet.append(list(row))
        book.save(tmp_path / "data.xlsx")
        return read_samples(tmp_path / "data.xlsx", **options)

    return read
