"""Poles, amplitudes and their number, by least squares.

The model is y[k] = Σ c exp(θk) + noise. Each term is a *mode*, exp(θ) is its *pole*, and the number
of modes is the *order*. A *line* is one oscillation: one mode, or a conjugate pair in real data.
We minimise ν, which is the paper's name for the sum of the squared residuals. Here that sum is
taken once the noise has been made white. The *pencil* is a pair of Hankel matrices of the record,
one sample apart. Without noise its eigenvalues are the poles, and with noise they are good starts.

The method has five parts, which are the five folders. A part may import those above it in this
list, and none below. `api.fit` trims the record with `window`, calls `solve.solve` for
everything up to the `solution`, and then collects the doubts.

1. `posing`: pose the problem. `window` trims a lead-in and padding. `request` averages the
   replicates, cuts out any `band`, and makes a `problem.Problem`: the mean record, with the linear
   map that whitens its noise (`whitening`) and a `budget` of work that all its searches share.
   Separate records, which are described below, are not averaged.

2. `least_squares`: for a fixed order, go from a start to the nearest minimum of ν. The amplitudes
   are linear, so only the θ are iterated on. That is variable projection (`projection`). Each step
   needs one QR factor (`factors`), which also gives the standard `errors`.

3. `order`: choose the order under one model of the noise, by penalised likelihood. `stepwise`
   selection keeps the best model of each order, from the `starts` that the pencil and the
   neighbouring orders suggest. A larger model wins if its fall in ν, in noise variances, exceeds
   the added penalty (`criterion`, `penalties`). A line that is not quite an exponential, which we
   call *bent*, draws a cluster of poles, so each cluster must also beat one line exp(polynomial)
   (`line_contest`, `crowding`). It is reported as one exponential that resembles it
   (`smooth_line`). A bent line that needs very many terms is *wandering*. `search` runs the
   selection and the contest in turn, and returns a `candidate.Candidate`. `polishing` takes the
   winner to its exact minimum.

4. `noise`: choose the model of the noise (`choice`). It may be white, coloured (autoregressive),
   varying along the record, or that of Poisson `counts`. With `replicates` it is learnt from their
   differences (`learning`). With `one_record`, the search of part 3 is run under white noise and
   under each model that the record suggests, and penalised likelihood picks the winner.

5. `report`: give the winner in the record's units (`solution`), and say where the data break its
   assumptions (`doubts`, `noise_doubts`, `shapes`, `drift`, `clipping`, `late_start`).

The speed comes from `factors`, which never forms the n × order matrix of a long record, and from
`subspace` and `starts`, which work by FFT.

Separate records
----------------
Records may share their poles and not their amplitudes, and their mean may then cancel. Unless the
caller says which kind they are, `api.fit` asks ceapnb.repeats. Separate records go through the
same five parts, as the columns of one matrix y, and these things differ:

- Each record is divided by the level of its own noise. `solve` guesses those `levels`, and fits
  again if the residuals show others. Any colour or variation of the noise is common to all.
- `factors` projects every record on the same columns, so the work grows as their number. A step
  in the poles then has one set of equations from each record.
- A mode has an amplitude in each record, and so gains more from noise.
  `penalties.with_separate_amplitudes` raises its penalty until a fluke is as rare as before.
- Where one record is needed, as for a lead-in or the shape of a bent line, `blends` gives a sum of
  the records in which nothing cancels. Poisson counts cannot cancel, and are always added up.
- If the fit of the mean finds lines in the differences that the first test missed,
  `solve.separately_if_plainer` fits the records again.
- `drift` says if the records do not share their poles after all, and `noise_doubts` if they share
  their noise.

Three rules of comparison
-------------------------
All three weigh a better fit against the same `penalties`, but they answer different questions.

- `criterion.prefers` compares two orders under one noise. A learnt noise makes flukes look
  stronger, so there it multiplies the penalties by a factor. It also asks a least penalty of each
  added mode, and has rules for fits that are down to rounding error.
- `candidate.lead_over` compares whole fits, which may differ in their bent lines and their noise.
  It adds the penalties of those, and uses no factor, since the two noises would each have their
  own. It compares two fits of counts by their deviances. It decides the contest of lines, and the
  choice of noise.
- `elimination.eliminate` asks if a mode is still needed once the noise is learnt without it. The
  noises differ, so it uses `candidate.lead_over`. But the question is one of order, so it adds a
  surcharge that stands for the factor.

What ends a search
------------------
A search ends when no added, split or dropped mode improves it. A record that is not quite a sum of
exponentials may never reach that point, so there are limits too.

- `search` chooses at most 64 poles. If it finds a wandering line on the way, it adds at most 16.
- Under a guessed noise, `one_record` allows one pole to 12 samples, though always 6. If the record
  has almost no noise, it also allows no more than 16, or than the white fit had if that is more.
- `search` begins again at most 24 times for a bent line, and then holds no further contest.
- The `budget` limits the work.

If the winning fit met a limit on its poles or its work, a doubt says so. None tells of the 24
restarts, or of a rival that was stopped by a limit and then lost.

The budget is not a strict bound on time. It is looked at only between steps, and is tripled once
for a search that has come down to white noise. A given order is reached whatever it costs. The
last polish and the reweighting of `counts` are charged but not stopped. The singular vectors of
`subspace` and the learning of the noise are not charged. With both a band and an order, each of
up to five attempts has a whole budget, and `late_start` has a quarter of one more. Separate
records are charged as one, and each of up to three weighings of them has a whole budget.

Adding a model of the noise
---------------------------
1. Describe it in `whitening.Noise`. Besides the map `whitening.whiten`, it must be known to
   `whitening.white`, `whitening.unknowns`, `whitening.gain`, `whitening.levels` and
   `whitening.spectrum`, which are all members of that class.
2. Apply it in `problem.filtered` and `factors.r_factor`, which for speed bypass that map and read
   the lags and the scale themselves. `starts.additions` and `stepwise` read the scale too.
3. Give it a cost in `penalties.noise_penalty`, and teach `learning.learn` to measure it.
4. For one record, offer it in `one_record._guesses`, and let `one_record._under_relearnt_noise`
   keep it. The tests in `symptoms` and `one_record._best_fit_in_other_noise` tell the kinds apart
   by lags and knots.
5. For replicates, say in `replicates.fit_replicates` whether stray lines could pass for it, as for
   a colour.
6. Name it in `remarks`, `noise_doubts.limits_of_learnt_noise` and `doubts._close_call`, which
   otherwise know only "coloured" and "varying".

A likelihood that is not Gaussian goes beside `counts` instead, as least squares with weights that
are iterated, and `choice` sends data to it. The uses of `candidate.is_poisson` mark the places
that must then know of it.
"""
