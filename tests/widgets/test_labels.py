from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QRectF

from milepost.widgets.labels import LabelSpace

corners, sizes = st.integers(-100, 100), st.integers(1, 90)


@given(st.lists(st.builds(QRectF, corners, corners, sizes, sizes), max_size=30))
def test_a_claim_is_granted_exactly_when_it_overlaps_none_granted_before(rects):
    space, granted = LabelSpace(), []
    for rect in rects:
        free = not any(rect.intersects(other) for other in granted)
        assert space.claim(rect) == free
        granted += [rect] * free


def test_room_is_reserved_even_where_part_of_it_was_taken():
    space = LabelSpace()
    space.claim(QRectF(0, 0, 10, 10))
    space.reserve(QRectF(5, 0, 100, 10))
    assert not space.claim(QRectF(90, 5, 10, 10))
