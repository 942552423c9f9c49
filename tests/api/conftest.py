import warnings

import pytest

from euler_cli import EulerWarning


@pytest.fixture(autouse=True)
def _clean_input_gives_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", EulerWarning)
        yield
