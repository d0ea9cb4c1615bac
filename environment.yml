# For conda users. pip installs the same pins as `make book`, and make uses this environment
# while it is active. .ci/conda tests both.
name: ceapnb
channels:
  - conda-forge
dependencies:
  - python=3.11
  - make
  - pip
  - uv
  - pip:
      - --requirement requirements.txt
      - --editable .
