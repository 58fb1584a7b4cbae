import pytest

from tests.processes import Site


@pytest.fixture
def new_site(tmp_path_factory):
    def new_site(database_url=""):
        site = Site(tmp_path_factory.mktemp("site"))
        site.environment["DATABASE_URL"] = database_url
        return site

    return new_site
