# For conda users. pip installs the same pins as `make book`. CI does not solve this file.
name: ceapnb
channels:
  - conda-forge
dependencies:
  - python=3.11
  - make
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
