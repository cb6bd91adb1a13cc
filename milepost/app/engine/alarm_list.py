"""The alarms that stand, and every move in their life cycle."""

from collections.abc import Callable, Container, Iterable, Mapping

from msgspec import Struct
from msgspec.structs import replace

from milepost.app.engine.alarms.alarm import Alarm, AlarmState
from milepost.app.engine.alarms.kinds import AlarmKey, AlarmKind, Priority
from milepost.app.engine.findings import Action, AlarmChange
from milepost.app.engine.messages import Acknowledge, OperatorAction, Shelve, TakeOutOfService
from milepost.app.engine.timed import MAX_TEXT_CHARACTERS

MAX_SHELVE_S = 12 * 3600
MAX_LISTED = 10_000


class SavedAlarms(Struct, frozen=True):
    alarms: tuple[Alarm, ...] = ()
    seen_s: tuple[tuple[AlarmKey, float], ...] = ()


class AlarmList:
    """Rules say what holds with `report` and `clear`; operators answer through `act`."""

    def __init__(
        self,
        kinds: Mapping[str, AlarmKind],
        announce: Callable[[AlarmChange], None],
        saved: SavedAlarms,
    ) -> None:
        self._kinds, self._announce = kinds, announce
        self._listed = {a.key: a for a in saved.alarms if a.priority > Priority.STATE}
        # Kept apart, so that a pre-alert cannot displace an overspeed that nobody has seen yet.
        self._states = {a.key: a for a in saved.alarms if a.priority is Priority.STATE}
        self._seen_s = dict(saved.seen_s)
        self._any_shelved = True
        """False once none is, so that a tick need not go through a list of thousands."""
        self._by_name: dict[str, tuple[AlarmKey, ...]] = {}
        for key in self._seen_s:
            self._index(key)

    def save(self) -> SavedAlarms:
        alarms = (*self._listed.values(), *self._states.values())
        return SavedAlarms(alarms, tuple(self._seen_s.items()))

    def active(self, key: AlarmKey) -> Alarm | None:
        if key not in self._seen_s:
            return None
        return self._states.get(key) or self._listed[key]

    def about(self, name: str) -> Iterable[AlarmKey]:
        """The active alarms that have this name as their subject or as their `other`."""
        return self._by_name.get(name, ())

    def of_kinds(self, kinds: Container[str]) -> list[AlarmKey]:
        """The active alarms of these kinds."""
        return [key for key in self._seen_s if key.kind in kinds]

    def listed(self) -> tuple[Alarm, ...]:
        """In the order to deal with them."""
        return tuple(
            sorted(
                self._listed.values(),
                key=lambda a: (a.suppressed, not a.asks, not a.active, -a.priority, -a.raised_s),
            )
        )

    def report(
        self, key: AlarmKey, level: str, time_s: float, text: str, peak: float | None = None
    ) -> None:
        """The condition holds at this level. Saying so again keeps the alarm from lapsing.

        `peak` is the worst figure so far. Where it is new, or None, `text` becomes the worst text.
        """
        kind = self._kinds[key.kind]
        title, priority, guidance = kind.levels[level]
        alarms = self._states if priority is Priority.STATE else self._listed
        current, earlier = self.active(key), alarms.get(key)
        if current and current.level == level:
            if peak is None or peak != current.peak:
                worst_text = "" if text == current.text else text
                alarms[key] = replace(current, worst_text=worst_text, peak=peak)
            self.renew(key, time_s)
            return
        self.clear(key, time_s)
        alarm = Alarm(
            key=key,
            level=level,
            title=title,
            priority=priority,
            text=text,
            guidance=guidance.format(subject=key.subject, other=key.other),
            can_shelve=kind.can_shelve,
            raised_s=time_s,
            state=AlarmState.UNACKNOWLEDGED,
            peak=peak,
        )
        if earlier and _answer_still_applies(earlier, kind.rank(level) > kind.rank(earlier.level)):
            alarm = replace(
                alarm,
                state=earlier.state,
                by=earlier.by,
                reason=earlier.reason,
                shelved_until_s=earlier.shelved_until_s,
            )
        self._seen_s[key] = time_s
        self._index(key)
        self._change("raised", alarm, time_s)

    def renew(self, key: AlarmKey, time_s: float) -> None:
        """Keeps an active alarm from lapsing."""
        self._seen_s[key] = max(time_s, self._seen_s[key])

    def lapse(self, key: AlarmKey, time_s: float, delay_s: float) -> None:
        """Clears an active alarm that has not been reported or renewed for a while."""
        if time_s - self._seen_s[key] > delay_s:
            self.clear(key, time_s)

    def clear(self, key: AlarmKey, time_s: float) -> None:
        alarm = self.active(key)
        if alarm is None:
            return
        del self._seen_s[key]
        for name in _names(key):
            if others := tuple(k for k in self._by_name.pop(name) if k != key):
                self._by_name[name] = others
        if alarm.priority is Priority.STATE or alarm.state is AlarmState.ACKNOWLEDGED:
            state = AlarmState.CLOSED
        else:
            state = alarm.state if alarm.suppressed else AlarmState.RETURNED
        # Two vehicles' clocks may differ, and a spell never ends before it began.
        time_s = max(time_s, alarm.raised_s)
        self._change("cleared", replace(alarm, cleared_s=time_s, state=state), time_s)

    def act(self, action: OperatorAction) -> str:
        """Returns why the action was refused, or nothing."""
        alarm = self._listed.get(action.alarm)
        if alarm is None:
            return "the alarm is no longer in the list"
        if isinstance(action, Acknowledge):
            return self._acknowledge(alarm, action)
        if isinstance(action, Shelve | TakeOutOfService):
            return self._suppress(alarm, action)
        if alarm.suppressed:
            self._reinstate(alarm, action.time_s, action.by)
        return ""

    def tick(self, now_s: float) -> None:
        if self._any_shelved:
            shelved = [alarm for alarm in self._listed.values() if alarm.shelved_until_s]
            self._any_shelved = bool(shelved)
            for alarm in shelved:
                if (alarm.shelved_until_s or 0.0) <= now_s:
                    self._reinstate(alarm, now_s, by="")
        # With nobody at the desk, as in an analysis, returned alarms would pile up for ever.
        if (excess := len(self._listed) - MAX_LISTED) > 0:
            returned = [k for k, a in self._listed.items() if a.state is AlarmState.RETURNED]
            for key in returned[:excess]:
                del self._listed[key]

    def step_clock(self, now_s: float, step_s: float) -> None:
        """Shelving keeps the time that it had left, and no alarm stays dated in the future."""
        self._seen_s = {key: min(seen_s, now_s) for key, seen_s in self._seen_s.items()}
        for alarms in (self._listed, self._states):
            for key, alarm in alarms.items():
                until_s = alarm.shelved_until_s
                alarms[key] = replace(
                    alarm,
                    raised_s=min(alarm.raised_s, now_s),
                    shelved_until_s=None if until_s is None else until_s + step_s,
                )

    def _acknowledge(self, alarm: Alarm, action: Acknowledge) -> str:
        if action.level not in ("", alarm.level):
            return "its level has changed"
        if alarm.asks:
            state = AlarmState.ACKNOWLEDGED if alarm.active else AlarmState.CLOSED
            answered = replace(alarm, state=state, by=action.by)
            self._change("acknowledged", answered, action.time_s, action.by)
        return ""

    def _suppress(self, alarm: Alarm, action: Shelve | TakeOutOfService) -> str:
        if not alarm.can_shelve:
            return f"a {alarm.key.kind} alarm cannot be shelved or taken out of service"
        if not 0 < len(action.reason.strip()) <= MAX_TEXT_CHARACTERS:
            return f"it needs a reason, of {MAX_TEXT_CHARACTERS} characters at most"
        alarm = replace(alarm, by=action.by, reason=action.reason)
        if isinstance(action, TakeOutOfService):
            alarm = replace(alarm, state=AlarmState.OUT_OF_SERVICE, shelved_until_s=None)
            self._change("taken out of service", alarm, action.time_s, action.by)
        elif 0 < action.duration_s <= MAX_SHELVE_S:
            until_s = action.time_s + action.duration_s
            alarm = replace(alarm, state=AlarmState.SHELVED, shelved_until_s=until_s)
            self._any_shelved = True
            self._change("shelved", alarm, action.time_s, action.by)
        else:
            return f"an alarm can be shelved for {MAX_SHELVE_S // 3600} hours at most"
        return ""

    def _reinstate(self, alarm: Alarm, time_s: float, by: str) -> None:
        state = AlarmState.UNACKNOWLEDGED if alarm.active else AlarmState.CLOSED
        alarm = replace(alarm, state=state, by="", reason="", shelved_until_s=None)
        self._change("reinstated", alarm, time_s, by)

    def _change(self, action: Action, alarm: Alarm, time_s: float, by: str = "") -> None:
        alarms = self._states if alarm.priority is Priority.STATE else self._listed
        if alarm.state is AlarmState.CLOSED:
            del alarms[alarm.key]
        else:
            alarms[alarm.key] = alarm
        self._announce(AlarmChange(time_s=time_s, action=action, alarm=alarm, by=by))

    def _index(self, key: AlarmKey) -> None:
        for name in _names(key):
            self._by_name[name] = (*self.about(name), key)


def _names(key: AlarmKey) -> set[str]:
    return {key.subject, key.other or key.subject}


def _answer_still_applies(earlier: Alarm, risen: bool) -> bool:
    """Whether what an operator did about the last spell also covers the next."""
    if earlier.state is AlarmState.OUT_OF_SERVICE:
        return True
    return not risen and not earlier.asks
