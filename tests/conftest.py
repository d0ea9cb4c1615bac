import os
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from hypothesis import settings

from ceapnb import read_samples
from ceapnb.common.threads import one_thread

plt.switch_backend("agg")
settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _tidy():
    with one_thread():
        yield
    plt.close("all")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def reference_data():
    if not os.environ.get("CEAPNB_REFERENCE_DATA"):
        pytest.skip("CEAPNB_REFERENCE_DATA does not name the folder of outside data")
    return Path(os.environ["CEAPNB_REFERENCE_DATA"])


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file."""

    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_samples(path, **options)

    return read
