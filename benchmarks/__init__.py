"""
Measurements. Run each from the top of a checkout, as ``python -m benchmarks.NAME [PART...]``.

``--help`` lists the parts, and ``--beside COMMIT`` compares with an earlier commit.
"""
