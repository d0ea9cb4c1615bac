"""Step 4: settle the time between samples, and its unit.

Start at `clock`, which weighs the time stamps against the settings. `spacing` checks that the
stamps are even, or finds a stretch that is.
`epochs` recognises plain numbers that are dates.
"""
