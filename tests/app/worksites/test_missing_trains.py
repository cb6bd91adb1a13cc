import pytest
from msgspec.structs import replace

from milepost.app.engine.messages import FeedChange
from milepost.app.engine.occupancy import Occupancy
from tests.railways import T0, drive, straight
from tests.worksites import Site, entry, sections


class SiteWithWrongClock(Site):
    """The trains' fixes are dated by `date_s`."""

    def __init__(self, date_s):
        super().__init__(straight(20_000), 15_000)
        self._date_s = date_s

    def carry(self, way, messages):
        if way != "trains":
            return messages
        return [replace(fix, time_s=self._date_s(fix.time_s)) for fix in messages]


def feed(second, state):
    return FeedChange(time_s=T0 + second, feed="trains", state=state)


@pytest.mark.parametrize("off_s", [600, -7200])
def test_a_train_whose_fixes_are_all_refused_for_their_date_is_a_failure_in_range(off_s):
    site = SiteWithWrongClock(lambda time_s: time_s + off_s).run(30, drive("T", 11_590, 72, 30))
    assert "T" not in site.snapshot().vehicles
    assert (site.levels[19], site.levels[22], site.alarms) == (
        "clear",
        "failure",
        {("failure", "")},
    )
    assert site.verdict.faults == ("T may be near, but its clock and the centre's differ",)


def test_an_old_fix_that_a_feed_keeps_listing_is_no_failure():
    site = SiteWithWrongClock(lambda _: T0 - 7200).run(130, drive("T", 14_000, 0, 130))
    assert set(site.levels[2:]) == {"clear"}


@pytest.mark.parametrize("end", ["up", "removed"])
def test_a_feed_that_is_down_is_a_failure_although_no_train_is_near(end):
    far_off = drive("T", 19_000, 0, 1)
    site = Site(straight(20_000), 2500).run(30, [*far_off, feed(5, "down"), feed(20, end)])
    assert site.levels[2:] == [*["clear"] * 13, *["failure"] * 6, *["clear"] * 9]
    assert site.spells() == [("failure", "", 15)]


def test_a_feed_that_is_up_protects_nobody_until_it_has_sent_a_train():
    site = Site(straight(20_000), 2500).run(30, [feed(0, "up"), *drive("T", 19_000, 0, 10, 20)])
    assert (set(site.levels[:20]), set(site.levels[22:])) == ({"failure"}, {"clear"})


def test_a_working_describer_stands_in_for_a_feed_that_is_down():
    far_off = [entry(second, "T", 19_500) for second in range(0, 20, 3)]
    site = Site(straight(20_000, lineside=sections()), 2500).run(35, [feed(1, "down"), *far_off])
    assert (site.levels[25], site.levels[-1]) == ("clear", "failure")


@pytest.mark.isolated_rules
def test_a_fault_in_handling_a_train_s_fixes_is_a_failure(monkeypatch):
    look_ahead = Occupancy.look_ahead

    def failing(occupancy, vehicle, rules):
        if vehicle.id == "T":
            raise KeyError("main")
        return look_ahead(occupancy, vehicle, rules)

    monkeypatch.setattr(Occupancy, "look_ahead", failing)
    site = Site(straight(), 2500).run(6, drive("T", 2000, 72, 3, start_s=3))
    assert (site.levels[2], site.levels[-1]) == ("clear", "failure")
