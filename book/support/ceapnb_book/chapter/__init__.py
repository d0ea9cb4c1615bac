"""What a notebook imports to write its page.

`page` shows prose, tables and figures, with help from `drawing` and, for live figures, `explorer`.
`claims` passes verdicts on `formulas`, which are typed once and tested by `algebra` or `trials`.
`paper` holds the formulas that several chapters need, and `studies` their simulations.
"""
