import sys

import pytest
from harness import RELEASE

sys.path.insert(0, str(RELEASE / "python"))


@pytest.fixture(autouse=True)
def _in_scratch_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
