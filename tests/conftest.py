import signal

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

pytest.register_assert_rewrite("tests.support")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One running service without keys, shared by the tests that do it no harm."""
    from tests.support.deployment import deploy

    with deploy(tmp_path_factory.mktemp("service"), webhook_allow="127.0.0.1/32") as deployment:
        yield deployment


@pytest.fixture(scope="session")
def keyed_service(tmp_path_factory):
    """The same with authentication on. It offers a solver that is not installed."""
    from tests.support.deployment import deploy

    with deploy(
        tmp_path_factory.mktemp("keyed"), "--auth", extra_solvers="CHOCO_CMD"
    ) as deployment:
        yield deployment


@pytest.fixture
def api(service):
    return service.api


@pytest.fixture(autouse=True)
def free_the_shared_worker(request):
    """A job that a test leaves unfinished must not hold up the next test."""
    shared = request.getfixturevalue("service") if "service" in request.fixturenames else None
    yield
    for status in ("queued", "running") if shared else ():
        for job in shared.api.read("/v1/jobs", status=status)["items"]:
            shared.api.post(job["links"]["cancel"])


def pytest_addoption(parser):
    parser.addoption("--exhaustive", action="store_true", help="also run the long tests")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--exhaustive"):
        return
    long = [item for item in items if any(map(item.get_closest_marker, ("exhaustive", "slow")))]
    config.hook.pytest_deselected(items=long)
    items[:] = [item for item in items if item not in long]
