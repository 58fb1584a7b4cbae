import pytest

from tests.processes import Site
from tests.servers import Postgres, Redis, running
from tests.whole.faults.stage import Stage


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    """One site for the module's tests, which each take a course of their own."""
    with running(Postgres) as postgres, running(Redis) as redis:
        site, database = Site(tmp_path_factory.mktemp("site")), postgres.new_database()
        site.environment |= {"DATABASE_URL": postgres.url(database), "REDIS_URL": redis.url}
        stage = Stage(site)
        stage.postgres, stage.redis = postgres, redis
        try:
            stage.start_server()
            yield stage
        finally:
            site.stop()


@pytest.fixture
def stage(installation):
    """Everything is running, and the learner `s` has a published path."""
    installation.release()
    installation.postgres.start()
    installation.redis.start()
    installation.start_worker()
    installation.open_course()
    return installation
