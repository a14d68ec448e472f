"""
The unit in which all engines are compared, and the amounts of it that matter to more than one.

A unit of work is a few states of a sweep, a word of a subproblem that the search looks at, or a
word of a planning table. Budgets are given in work and not in seconds, so that the same plan is
found on every machine.
"""

STATES_PER_WORK = 8
# On one thread, for the orders in the benchmarks. It serves until a pace has been measured.
SECONDS_PER_WORK = 1e-7
USUAL_BYTES_OF_A_STATE = 32

# Less is over too soon to repay any planning.
MODEST_WORK = 5e4
# A fraction of a second. Less does not repay a look at a second engine, and is too short to time.
SHORT_WORK = 1e6
# A few seconds. So much planning tells a hopeless rule from one that only looked so.
BRIEF_WORK = 3e7

# Planning, and a turn of one engine, may take this share of what the whole count would.
SHARE = 0.3
# A rival needs this lead to take the turn or the checkpoint of an engine, whose work may be lost.
LEAD = 2

# A rule with so few elements has at most a few thousand states: it is neither timed nor spread.
SMALL_RULE = 24
