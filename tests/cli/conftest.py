import pytest

pytest.register_assert_rewrite("support", "conformance")

from support import Rig  # noqa: E402


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path)


FIGURES = {}


@pytest.fixture
def note():
    """Keeps the largest value of each figure that the manual quotes, and prints it at the end."""
    return lambda name, value: FIGURES.update({name: max(value, FIGURES.get(name, value))})


def pytest_terminal_summary(terminalreporter):
    for name, value in FIGURES.items():
        terminalreporter.write_line(f"{name}: {value:.4g}")
