from contextlib import closing

import pytest

from milepost.adapters.desks.live import LiveDesk
from milepost.adapters.desks.timekeepers import WallClock
from milepost.adapters.record.creating import ScratchRecord
from milepost.adapters.rule_files import read_rules
from milepost.app.messages import Deploy, VehicleStatus
from milepost.app.setup import Setup
from milepost.errors import MilepostError
from tests.fleets import LINE, bundle
from tests.senders import until


class Listening(WallClock):
    def __init__(self):
        super().__init__()
        self.sent = []

    def send(self, message):
        self.sent.append(message)


def test_no_vehicle_hears_of_what_the_record_lacks(monkeypatch):
    def full():
        raise OSError("the disk is full")

    record, clock = ScratchRecord(), Listening()
    now_s, content = clock.now_s(), bundle(1, life_days=36_500)
    status = VehicleStatus(time_s=now_s, vehicle="A", profile_version=0, profile_digest="")
    with closing(LiveDesk(Setup(LINE, read_rules()), record, clock)) as desk:
        with monkeypatch.context() as disk:
            disk.setattr(record.database, "writing", full)
            with pytest.raises(MilepostError):
                desk.submit([Deploy(time_s=now_s, by="engineer", bundle=content), status]).result()
            until(lambda: desk.snapshot().deployment.rollout)
            assert desk.snapshot().deployment.rollout.transfers["A"].stage == "sending"
            assert not clock.sent
        until(lambda: clock.sent)
