import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of published graphs (`graphs/`, `formats/`) that KCLIQUE_TEST_DATA names."""
    folder = os.environ.get("KCLIQUE_TEST_DATA")
    if not folder:
        pytest.skip("set KCLIQUE_TEST_DATA to the folder that holds graphs/ and formats/")
    return Path(folder).resolve()
