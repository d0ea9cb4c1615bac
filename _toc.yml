format: jb-book
root: book/index
parts:
  - caption: The paper
    chapters:
      - file: book/paper/tour
      - file: book/paper/primer
      - file: book/paper/introduction
      - file: book/paper/section1
      - file: book/paper/section1b
      - file: book/paper/section2
      - file: book/paper/section3
      - file: book/paper/section4
      - file: book/paper/section5
      - file: book/paper/section6
      - file: book/paper/resolution
  - caption: Beyond the paper
    chapters:
      - file: book/beyond/fit
      - file: book/beyond/study
      - file: book/beyond/averaging
      - file: book/beyond/one_or_two
      - file: book/beyond/experiment
      - file: book/beyond/your_data
  - caption: Reference
    chapters:
      - file: book/reference/claims
      - file: book/reference/departures
      - file: book/reference/notation
      - file: book/reference/bibliography
      - file: book/reference/package
      - file: book/reference/api
      - file: book/reference/commands
      - file: book/reference/files
      - file: book/beyond/measured
      - file: book/reference/cluster
      - file: book/reference/speed
      - file: book/reference/rebuilding
      - file: book/reference/versions
