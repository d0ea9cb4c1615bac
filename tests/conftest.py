import io
import os
from contextlib import redirect_stderr
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from filelock import FileLock
from hypothesis import settings

from ceapnb import read_samples
from ceapnb.beyond.cli import main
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


@pytest.fixture(scope="session")
def for_all_workers(tmp_path_factory):
    """A folder that the workers of a parallel run share."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session")
def reproduced(for_all_workers):
    """The folder that one run of `ceapnb reproduce` has written. Its progress is in `log`."""
    folder = for_all_workers / "reproduced/deep"
    with FileLock(for_all_workers / "reproduced.lock"):
        if not folder.exists():
            with redirect_stderr(io.StringIO()) as log:
                assert main(["reproduce", "--out", str(folder)]) == 0
            (folder / "log").write_text(log.getvalue(), "utf-8")
    return folder


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file."""

    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_samples(path, **options)

    return read
