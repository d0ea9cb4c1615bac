"""The remedies with which doubts and refusals end: the options that would settle them."""

from collections.abc import Sequence

from ceapnb.common.messages import Message, option


def columns_option(roles: Sequence[str | None]) -> Message:
    """Return the option for these roles. A column that has none yet is a record."""
    spelt = ["skip" if role == "index" else role or "value" for role in roles]
    # Only the roles after the time repeat by themselves, or all of them if there is no time.
    lead = spelt.index("time") + 1 if "time" in spelt else 0
    rest = spelt[lead:]
    for record in (["value"], ["re", "im"]):
        if rest and rest == record * (len(rest) // len(record)):
            spelt = spelt[:lead] + record
    return option("columns", ",".join(spelt))


def ask_for_dt(trouble: str) -> Message:
    """Return a doubt on the time step, which ends with its remedy."""
    return Message(trouble, "; give ", option("dt"), " in seconds to settle it")


def pick_or_take_all(listing: str) -> Message:
    """Return the two ways to read channels: one of them, or all with their own amplitudes."""
    return Message(
        pick_one(listing),
        ", or give ",
        option("amplitudes", "separate"),
        " to take them all as records that share their poles",
    )


def pick_one(listing: str) -> Message:
    return Message(f"pick one of {listing}, as in ", option("channel", 1))
