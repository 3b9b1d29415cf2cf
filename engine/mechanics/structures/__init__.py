"""A pole with what it carries. `assembly` describes it, and two solvers load it.

`general` takes any one assembly. `planar` takes only an unguyed pole in a line, but thousands of its cases at once.
"""
