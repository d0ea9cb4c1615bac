"""Choose the signal among a file's sheets, arrays or fields. One rule serves every container.

The candidates are compared in pairs, and one is taken only if every other gives way to it.
Three things are weighed.

- A *claim* to be the signal: a time axis or a step of its own, or a name such as "data".
- A name that sets it *aside*, such as "params" or "background". That cancels any claim.
- How prominent it is. One that is much shorter, hidden, or nested in a struct is less so.

Between two claims, a choice is seldom made, and never without a doubt.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ceapnb.beyond.reading.shared import names
from ceapnb.beyond.reading.shared.refusals import Refusal
from ceapnb.common.messages import Message, option

SUBSTANTIAL = 16  # Fewer values than this are more likely parameters than a record.
_FEWEST = 4  # Fewer samples than this determine no oscillation.
_MUCH_LONGER = 5  # Records of one experiment seldom differ in length by this factor.
_FAR_LONGER = 20  # By this factor, even a small table with its own times is an afterthought.
_NAMES_SHOWN = 30
_PASSED_OVER_SHOWN = 5

_SIGNAL_WORDS = names.vocabulary(
    "y v signal signals sig data daten raw fid trace traces waveform wave samples record records "
    "recording measurement measurements measured meas messung voltage volts current counts decay "
    "ringdown response amplitude ch channel acceleration accel"
)
_SETTINGS_WORDS = names.vocabulary(
    "p par pars param params parameter parameters setting settings setup config configuration cfg "
    "option options opt opts meta metadata info information header hdr attrs attributes "
    "properties props acq acquisition daq sampling timing about einstellungen"
)
_DESCRIBING_WORDS = (_SETTINGS_WORDS - {"p", "acq", "acquisition", "daq"}) | names.vocabulary(
    "summary stats statistics notes readme list lists lookup peaks fit fitted residual residuals "
    "coefficients coeffs coefs window weights mask errors uncertainty"
)
_SECONDARY_WORDS = names.vocabulary(
    "background bg baseline dark blank noise reference ref calibration calib cal backup old "
    "previous filtered smooth smoothed model theory analysis spectrum fft aux extra log "
    "temperature temp filter"
)


@dataclass(frozen=True)
class Candidate:
    """A sheet, an array or a field that holds numbers.

    Attributes:
        key: its name, after those of its groups, as in "run/signal".
        blurb: its size, in words for the user.
        length: its rows, or the longest side of an array.
        has_stamps: whether it has time stamps of its own.
        has_step: whether a time step is stated for it, and for nothing longer.
        hidden: whether it is a hidden sheet.
        labelled: whether its rows have words in them, as those of a log do.
        lists_settings: whether each of its rows is a lone number with a name.
    """

    key: str
    blurb: str
    length: int
    has_stamps: bool = False
    has_step: bool = False
    hidden: bool = False
    labelled: bool = False
    lists_settings: bool = False

    @property
    def group(self) -> str:
        """The path of its group with a closing slash, or "" at the top of the file."""
        return self.key[: self.key.rfind("/") + 1]

    @cached_property
    def named_as(self) -> str:
        """What its name suggests: "signal", "description", "secondary" or "nothing"."""
        group_words = set(names.words(self.group))
        own_words = set(names.words(self.key.removeprefix(self.group)))
        words = group_words | own_words
        if words & _DESCRIBING_WORDS:
            # A name such as "data to fit" says both, and so is not to be dismissed outright.
            return "secondary" if own_words & _SIGNAL_WORDS else "description"
        if words & _SECONDARY_WORDS:
            return "secondary"
        return "signal" if own_words & _SIGNAL_WORDS else "nothing"

    @property
    def named_as_aside(self) -> bool:
        return self.named_as in ("description", "secondary")

    @property
    def timed(self) -> bool:
        return self.has_stamps or (self.has_step and self.length >= SUBSTANTIAL)

    @property
    def has_claim(self) -> bool:
        """Whether something speaks for its being a signal."""
        if self.named_as_aside:
            return False
        return self.timed or (self.named_as == "signal" and self.length >= SUBSTANTIAL)


@dataclass(frozen=True)
class Choice:
    """The chosen key, with notes for the description and any doubts."""

    key: str
    notes: Sequence[str] = ()
    doubts: Sequence[str] = ()


def is_called_settings(name: str) -> bool:
    """Tell whether a group or a sheet is named as the one that holds the measurement's settings."""
    return not _SETTINGS_WORDS.isdisjoint(names.words(name))


def choose(kind: str, candidates: Sequence[Candidate], variable: str | None) -> Choice:
    """Return the candidate that `variable` names, or else the one clear candidate.

    Raises:
        Refusal: if there is none, or if two could be the signal.
    """
    if not candidates:
        raise Refusal(f"the file holds no {kind} with two or more samples")
    if variable is not None:
        return Choice(_named(variable, candidates))

    winners = [
        best
        for best in candidates
        if all(_gives_way(other, best) for other in candidates if other is not best)
    ]
    if len(winners) != 1:
        raise _ask(f"there is more than one {kind}", candidates)
    (chosen,) = winners
    others = [other for other in candidates if other is not chosen]
    if not others:
        return Choice(chosen.key)
    note = f"passed over {_listing(others, _PASSED_OVER_SHOWN)}"
    return Choice(chosen.key, [note], _doubts(chosen, others))


def _named(variable: str, candidates: Sequence[Candidate]) -> str:
    keys = [candidate.key for candidate in candidates]
    if variable in keys:
        return variable
    for key in keys:
        if key.replace("/", ".") == variable:  # As MATLAB spells a field.
            return key
    raise _ask(f"there is no variable {variable!r}", candidates)


def _gives_way(other: Candidate, best: Candidate) -> bool:
    """Tell whether `other` is less likely to be the signal than `best`, and by a clear margin."""
    # A list of settings and a scrap of a few numbers are no records.
    if best.lists_settings:
        return False
    if other.lists_settings:
        return True
    if other.length < _FEWEST:
        return best.length > other.length

    if other.has_claim:
        return best.has_claim and _has_lesser_claim(other, best)
    if _is_much_shorter(other, best) and other.length < SUBSTANTIAL:
        return True

    # A name such as "fit" may be all that speaks against a record that is otherwise the main one.
    if other.timed and _is_nested(best, other):
        return False
    if other.has_stamps and _is_much_shorter(best, other):
        return False

    if best.named_as_aside:  # A long background does not win by its length alone.
        less_prominent = _is_much_shorter(other, best) or _is_nested(other, best)
        return less_prominent and (best.timed or other.named_as_aside)

    best_is_slight = best.length < SUBSTANTIAL or _is_much_shorter(best, other)
    if best_is_slight and other.length > best.length and not best.has_claim:
        return False
    if other.named_as == "description":
        return best.has_claim or not other.timed
    return _is_much_shorter(other, best) or _is_tucked_away(other, best)


def _has_lesser_claim(other: Candidate, best: Candidate) -> bool:
    """Compare two candidates that both have a claim. A choice between them draws a doubt."""
    if _is_nested(other, best):
        return best.timed and not _is_much_shorter(best, other)
    if other.length >= SUBSTANTIAL:
        return False
    only_best_is_named = best.named_as == "signal" and other.named_as != "signal"
    ratio = _MUCH_LONGER if only_best_is_named else _FAR_LONGER
    return ratio * other.length <= best.length


def _is_much_shorter(one: Candidate, other: Candidate) -> bool:
    return _MUCH_LONGER * one.length <= other.length


def _is_nested(inner: Candidate, outer: Candidate) -> bool:
    """Tell whether `inner` lies within a struct or a group that stands beside `outer`."""
    return inner.group != outer.group and inner.group.startswith(outer.group)


def _is_tucked_away(other: Candidate, best: Candidate) -> bool:
    """Tell whether `other` is kept as people keep what they do not work with."""
    if other.hidden != best.hidden:
        return other.hidden
    if other.labelled != best.labelled:
        return other.labelled
    return _is_nested(other, best)


def _doubts(chosen: Candidate, others: Sequence[Candidate]) -> list[str]:
    """Doubt the choice if something that was passed over might be the signal after all."""
    for other in others:
        if _is_rival(other, chosen):
            trouble = f"{chosen.key!r} is taken for the signal, though {other.key!r} might be"
            return [Message(trouble, "; name the right one with ", option("variable"))]
    return []


def _is_rival(other: Candidate, chosen: Candidate) -> bool:
    """Tell whether `other` may be a record, and lost only by its length or its place."""
    if other.lists_settings or other.length < _FEWEST:
        return False
    if other.has_claim:
        return True
    if chosen.named_as == "signal" or other.named_as_aside:
        return False
    may_be_record = other.length >= SUBSTANTIAL or other.named_as == "signal"
    outweighed = chosen.has_stamps and (other.length < chosen.length or other.hidden)
    return may_be_record and not outweighed


def _listing(candidates: Sequence[Candidate], most: int) -> str:
    entries = [f"{candidate.key!r} {candidate.blurb}" for candidate in candidates[:most]]
    if len(candidates) > most:
        entries.append(f"and {len(candidates) - most:,} more")
    return ", ".join(entries)


def _ask(trouble: str, candidates: Sequence[Candidate]) -> Refusal:
    likeliest = next((each for each in candidates if each.has_claim), candidates[0])
    return Refusal(
        Message(
            f"{trouble}; name one of {_listing(candidates, _NAMES_SHOWN)}, as in ",
            option("variable", likeliest.key),
        )
    )
