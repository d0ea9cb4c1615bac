"""One pole or two? A likelihood-ratio test whose law is found by simulation.

The *gain* is the logarithm of the factor by which two poles near a frequency make the record more
likely than one does, with all the other lines free in both fits. Noise alone gives some gain, and
no standard law says how much. So we simulate records from the one-pole fit, and count how many
gain as much as the record did. Statisticians call that a parametric bootstrap.

1. `survey`: an ordinary fit of the record finds its lines, and the kind of its noise. A long
   record is first cut down to a band (`narrowing`).
2. `neighbourhood`: decide which of those poles are the line in question, and which are others.
3. `comparison`: fit one pole there, and then two. The record and each simulation go through it.
4. `simulation`: make records from the one-pole fit and the noise.
5. `accounts`, `result` and `plot`: report the record's own two fits, and the p-value.

`api.one_or_two` runs the five in turn. All the least squares, and the models of the noise, are
those of `ceapnb.beyond.fitting`, whose docstring explains the terms.
"""
