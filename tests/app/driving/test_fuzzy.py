import pytest
from hypothesis import given
from hypothesis import strategies as st

from milepost.app.driving.fuzzy import infer

# As scikit-fuzzy computes them.
CHANGES = (-1, -0.35, -0.1, 0, 0.1, 0.35, 1)
SURFACE = {
    -2: (1.721, 1.721, 1.721, 1.715, 1.095, 0.4, 0.4),
    -0.7: (1.72, 1.1, 1.1, 0.411, 0.4, 0.4, 0.401),
    -0.3: (1.105, 0.467, 0.467, 0.055, 0.4, 0.4, 1.083),
    0: (1.093, 0.015, 0.0, 0.0, 0.015, 0.4, 1.093),
    0.3: (0.4, 0.467, -0.317, 0.029, 0.421, 0.467, 0.478),
    0.7: (0.4, 1.1, 0.42, 0.399, 0.421, 1.1, 1.72),
    2: (0.4, 1.1, 0.421, 1.098, 1.1, 1.721, 1.721),
}


@pytest.mark.parametrize("error", SURFACE)
def test_the_surface(error):
    assert [infer(error, change) for change in CHANGES] == pytest.approx(SURFACE[error], abs=0.001)


@given(st.floats(-200, 200) | st.floats(-1, 1), st.floats(-200, 200) | st.floats(-1, 1))
def test_some_rule_always_fires(error, change):
    assert -0.4 <= infer(error, change) <= 2
