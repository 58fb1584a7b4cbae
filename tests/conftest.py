"""What every test shares: the sample data, seeded property tests, and skips that CI turns into failures."""

import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

pytest_plugins = ["tests.chromium", "tests.processes"]

CHECKOUT = Path(__file__).resolve().parent.parent
_DATABASE = {"db", "transactional_db", "live_server", "django_db_setup"}


@pytest.fixture(scope="session")
def samples():
    """The folder of real courses, LMS exports and benchmark files, which are not ours to ship."""
    folder = Path(os.environ.get("COURSEPATH_SAMPLES", CHECKOUT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("The sample data is absent: set COURSEPATH_SAMPLES to its folder.")
    return folder


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail every test that would be skipped.")
    parser.addoption(
        "--database-only", action="store_true", help="Run only tests that use the test database."
    )


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("--database-only"):
        items[:] = [
            item for item in items if item.get_closest_marker("django_db") or _DATABASE & {*item.fixturenames}
        ]
    # Tests of real processes mostly wait, so they start first, and the others fill the gaps.
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/whole/", "tests/stored/")))


def pytest_collection_finish():
    """Otherwise a tenth of the suite's time goes on searching the imported modules for garbage."""
    gc.freeze()
    gc.set_threshold(20_000)


def _fail_if_skipped(report, config):
    if report.skipped and config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"Skips are not allowed here. {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _fail_if_skipped((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _fail_if_skipped((yield), collector.config)
