"""What the steps share.

Start at `sheet`, which is what passes from one step to the next. `names`, `units`, `settings` and
`stated_steps` say what a file's words mean, and `ramps` whether numbers rise as times do.
`refusals` and `advice` word what the user is told.
"""
