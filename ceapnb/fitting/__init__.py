"""Poles, amplitudes and their number, by minimising the paper's ν.

The model is y[k] = Σ c exp(θk) + noise. Each term is a *mode*, exp(θ) is its *pole*, and the number
of modes is the *order*. A *line* is one oscillation: one mode, or a conjugate pair in real data.
ν is the sum of the squared residuals, once the noise has been made white.

`solve.solve` runs the method, whose five parts are the five folders. A part may import those
above it in this list, and none below.

1. `posing`: pose the problem. `window` trims a lead-in and padding. `request` averages the
   replicates, cuts out any `band`, and makes a `problem.Problem`: the mean record, with the linear
   map that whitens its noise (`whitening`) and a `budget` of work that all its searches share.

2. `least_squares`: for a fixed order, go from a start to the nearest minimum of ν. The amplitudes
   are linear, so only the θ are iterated on. That is variable projection (`projection`). Each step
   needs one QR factor (`factors`), which also gives the standard `errors`.

3. `order`: choose the order under one model of the noise, by penalised likelihood. `stepwise`
   selection keeps the best model of each order, from the `starts` that the pencil and the
   neighbouring orders suggest. A larger model wins if its fall in ν, in noise variances, exceeds
   the added penalty (`criterion`, `penalties`). A line that is not quite an exponential, which we
   call *bent*, draws a cluster of poles, so each cluster must also beat one line exp(polynomial)
   (`line_contest`). `search` runs the two in turn, and returns a `candidate.Candidate`.

4. `noise`: choose the model of the noise (`choice`). It may be white, coloured (autoregressive),
   varying along the record, or that of Poisson `counts`. With `replicates` it is learnt from their
   differences (`learning`). With `one_record`, the search of part 3 is run under white noise and
   under each model that the record suggests, and the same penalised likelihood picks the winner.

5. `report`: give the winner in the record's units (`solution`), and say where the data break its
   assumptions (`doubts`, `noise_doubts`, `clipping`, `late_start`).

A search ends when no added, split or dropped mode improves it. A record that is not quite a sum of
exponentials may never reach that point, so three limits also end it, each with a doubt: the most
poles that `search` may choose, a lower number for a record with almost no noise (`one_record`),
and the `budget`.

To add a model of the noise, give `whitening.Noise` its map and `factors.r_factor` the way to apply
it, give `penalties.noise_penalty` its cost, teach `learning.learn` to measure it, offer it in
`one_record._guesses`, and name it in `remarks`. A likelihood that is not Gaussian goes beside
`counts` instead, as least squares with weights that are iterated, and `choice` sends data to it.

The speed comes from `factors`, which never forms the n × order matrix of a long record, and from
`subspace` and `starts`, which work by FFT.
"""
