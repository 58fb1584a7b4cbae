from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from courses.signin.rate_limits import count_attempt


@pytest.mark.slow
def test_simultaneous_attempts_are_refused_only_beyond_the_limit(transactional_db, settings, rf, monkeypatch):
    settings.ACCOUNT_RATE_LIMITS = {"signup": "10/m/key"}
    monkeypatch.setattr("allauth.core.internal.ratelimit.CACHE_LOCK_WAIT_TIMEOUT", 0)  # As on a busy machine.

    def attempts(_):
        try:
            return sum(count_attempt(rf.post("/"), action="signup", key="one link") for _ in range(3))
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(attempts, range(4))) == 10
