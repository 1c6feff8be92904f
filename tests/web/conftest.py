import pytest

from qis_workbook.web.app import create_app


@pytest.fixture
def client():
    return create_app().test_client()
