# ---
# jupyter:
#   jupytext:
#     cell_markers: '"""'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown] tags=["remove-cell"]
r"""
*To run this notebook, install the package ceapnb: in a copy of its repository, run
`pip install ".[book]"`. Then change any number that you like, and run the cells again. The folded
cells draw the figures and check the text. Click on one to open it.*
"""

# %% [markdown]
r"""
# A new chapter

**Open with the question. How much noise is left in the mean of $R$ records?**
"""

# %% tags=["parameters"]
records = 16
profile = "quick"  # With "full", the simulations use more draws.
strict = False  # With True, a check that fails stops the notebook.

# %%
import ceapnb

signal = ceapnb.Signal.of(poles=[0.99j], amplitudes=[1], n=400)
noise = signal.replicates(sigma=1, count=records).mean(axis=0) - signal.samples

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from ceapnb_book.chapter.drawing import row
from ceapnb_book.chapter.page import begin, say, show

size = begin(profile, strict)
figure, (ax,) = row(1)
ax.plot(noise.real)
ax.set(xlabel="sample", ylabel="noise, real part")
show(
    figure,
    "The noise that is left is smaller than that of one record.",
    "A ragged line close to zero",
    provided=noise.std() < 0.9,
)
say(
    rf"**End with the answer.** Its size is {noise.std():.2f}, close to $1/\sqrt R$.",
    provided=abs(noise.std() * records**0.5 - 1) < 0.1,
)
