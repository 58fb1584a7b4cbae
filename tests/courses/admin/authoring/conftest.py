import pytest


@pytest.fixture
def row(course):
    """The stored unit or group with this code."""
    return lambda code: course.units.filter(code=code).first() or course.groups.get(code=code)
