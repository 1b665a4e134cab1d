import os
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest
from hypothesis import settings

from srlife_ceramics.criteria import registry

settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """The outside data and reference values, which are not part of the repository."""
    folder = Path(os.environ.get("SRLIFE_CERAMICS_DATA", Path(__file__).parents[2] / "shared/data"))
    if not folder.is_dir():
        pytest.skip("the outside reference data are absent; set SRLIFE_CERAMICS_DATA")
    return folder


@pytest.fixture(scope="session")
def srlife():
    """Real srlife, with its own models in place."""
    pytest.importorskip("srlife", reason="the srlife extra is not installed")
    import srlife

    from srlife_ceramics.receiver.srlife_repairs import import_srlife

    for name in ("damage", "library", "managers", "receiver", "structural", "system", "thermal"):
        import_srlife(name)
    return srlife


@pytest.fixture
def scratch_registry(monkeypatch):
    """Criteria registered in the test are forgotten after it."""
    monkeypatch.setattr(registry, "_registry", dict(registry._registry))
