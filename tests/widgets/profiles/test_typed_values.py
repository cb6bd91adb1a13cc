import pytest

from milepost.errors import BadInput
from milepost.units import Units
from milepost.widgets import display
from milepost.widgets.profiles.typed_values import typed_distance_m


@pytest.mark.parametrize(
    ("units", "text", "metres"),
    [
        (Units.METRIC, "1,250", 1250),
        (Units.METRIC, "1 250 m", 1250),
        (Units.METRIC, "1,250 km", 1250),
        (Units.METRIC, "1.2KM ", 1200),
        (Units.IMPERIAL, "10.000", 16_093.44),
        (Units.IMPERIAL, "0.5 mi", 804.672),
        (Units.IMPERIAL, "1,000 ft", 304.8),
    ],
)
def test_a_place_is_typed_in_the_railways_unit_or_a_named_one(monkeypatch, units, text, metres):
    monkeypatch.setattr(display, "_units", units)
    assert typed_distance_m(text) == pytest.approx(metres)


def test_an_unknown_unit_is_refused():
    with pytest.raises(BadInput, match="is not a distance in m"):
        typed_distance_m("12 chains")
