"""What only the programs, notebooks and pickles of earlier releases need. You can skip it.

`paths` keeps each old import path alive. The modules beside it are retired code, which released
notebooks reach through those paths. Nothing of today's may import either.
"""
