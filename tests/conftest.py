"""What every test shares: the sample data, seeded property tests, and skips that CI turns into failures."""

import gc
import os
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

pytest_plugins = ["tests.chromium", "tests.moodle_site", "tests.processes"]

CHECKOUT = Path(__file__).resolve().parent.parent
_DATABASE = {"db", "transactional_db", "live_server", "django_db_setup"}
_REAL_PROCESSES = ("tests/whole/", "tests/stored/")
_SLOW_FIXTURES = {"chromium", "site"}
_QUICK_CASES = 3


@pytest.fixture(scope="session")
def samples():
    """The folder of real courses, LMS exports and benchmark files, which are not ours to ship."""
    folder = Path(os.environ.get("COURSEPATH_SAMPLES", CHECKOUT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("The sample data is absent: set COURSEPATH_SAMPLES to its folder.")
    return folder


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Run only quick tests, and a few cases of each.")
    parser.addoption("--no-skips", action="store_true", help="Fail every test that would be skipped.")
    parser.addoption(
        "--database-only",
        action="store_true",
        help="Run only tests that use the test database and no browser.",
    )


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("--database-only"):
        items[:] = filter(_uses_database_and_no_browser, items)
    if config.getoption("--quick"):
        items[:] = _quick_tests(items)
    # Tests of real processes mostly wait, so they start first, and the others fill the gaps.
    items.sort(key=lambda item: not item.nodeid.startswith(_REAL_PROCESSES))


def _uses_database_and_no_browser(item):
    fixtures = {*item.fixturenames}
    return (item.get_closest_marker("django_db") or _DATABASE & fixtures) and "chromium" not in fixtures


def _quick_tests(items):
    """Leave out real processes, browsers and slow tests, and all but the first cases of the others."""
    cases = Counter()
    for item in items:
        is_slow = item.get_closest_marker("slow") or _SLOW_FIXTURES & {*item.fixturenames}
        if is_slow or item.nodeid.startswith(_REAL_PROCESSES):
            continue
        cases[item.path, item.originalname] += 1
        if cases[item.path, item.originalname] <= _QUICK_CASES:
            yield item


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
