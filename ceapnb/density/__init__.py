"""Estimates of the condensed density: Sections 4 to 6 of the paper, and our extension.

The speed comes from four places. `pilot` factors each record once, and not at every cell.
`ceapnb.residual` finds all of a record's maps of ν in one matrix product. `finite_volume` lets one
banded factor serve every step of a kernel. Those three are exact. `graded` solves each kernel of
a sum on fewer cells, which moves a few thousandths of an estimate's mass.
"""
