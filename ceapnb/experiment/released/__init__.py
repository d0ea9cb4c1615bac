"""What only the notebooks of earlier releases import. Nothing of today's may use it.

Each module here is imported as `ceapnb.experiment.NAME`. `make released` runs those notebooks.
"""
