import openpyxl
import pytest

from milepost.adapters.profiles.drafts import read_draft
from milepost.adapters.profiles.table import read_profile, write_profile
from milepost.errors import BadInput
from milepost.track_profiles.profile import SpeedProfile, Stretch
from milepost.units import KMH
from tests.railways import T0, straight

REASONS = ("=1+1", "'=quoted", "-5 °C", "@home", 'Gleis; "Süd", 2', "two\nlines", "007", "")
PROFILE = SpeedProfile(
    (
        *(Stretch("main", 0.125, 1234.567, 35 * KMH, None, reason) for reason in REASONS),
        Stretch("007", 1.25, 5, 12.5 * KMH, -1, "Works", T0, T0 + 3600.5),
        Stretch("=A1", 0, 5, 0, 1, "Closed", None, T0),
    )
)


@pytest.mark.parametrize("name", ["profile.csv", "profile.xlsx"])
def test_a_written_profile_reads_back_the_same(tmp_path, name):
    write_profile(tmp_path / name, PROFILE)
    assert read_profile(tmp_path / name, None) == PROFILE


@pytest.mark.parametrize("name", ["profile.csv", "profile.xlsx"])
def test_three_decimals_are_not_taken_for_thousands(tmp_path, name):
    profile = SpeedProfile((Stretch("main", 1.234, 12.345, 40 * KMH),))
    write_profile(tmp_path / name, profile)
    assert read_profile(tmp_path / name, None) == profile


def test_text_never_becomes_a_formula(tmp_path):
    write_profile(tmp_path / "profile.xlsx", PROFILE)
    write_profile(tmp_path / "profile.csv", PROFILE)
    sheet = openpyxl.load_workbook(tmp_path / "profile.xlsx").active
    assert (sheet["F2"].value, sheet["F2"].data_type) == ("=1+1", "s")
    assert ",'=1+1," in (tmp_path / "profile.csv").read_text(encoding="utf-8")


def test_with_a_network_an_unknown_track_is_refused_by_its_row(tmp_path):
    (tmp_path / "p.csv").write_text("track,from_m,to_m,limit_kmh\nmian,0,10,40\n")
    with pytest.raises(BadInput, match="row 2: the line has no track 'mian'"):
        read_profile(tmp_path / "p.csv", straight().network)


@pytest.mark.parametrize(("text", "cause"), [('{"format":2}', "newer"), ('{"form', "damaged")])
def test_a_draft_that_cannot_be_read_says_why(tmp_path, text, cause):
    (tmp_path / "1.json").write_text(text)
    with pytest.raises(BadInput, match=cause):
        read_draft(tmp_path / "1.json")
