import pytest

pytest.register_assert_rewrite("support", "conformance")

from support import Rig  # noqa: E402


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path)
