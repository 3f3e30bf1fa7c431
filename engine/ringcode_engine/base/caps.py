"""The largest input that is accepted. Past these, a refusal comes before memory is spent."""

SITES = 10_000
GROUPS = 50_000
LINKS = 5_000  # in service
WHAT_IFS = 20  # variants and saved plans in one case
G = 10_000
SLOTS = 5_000_000  # the units that all receivers need, which are the slots of a plan with one tap on each lightpath
NAME_LENGTH = 200
FILE_BYTES = 50_000_000  # an instance, after unpacking
PLAN_BYTES = 2_000_000_000  # holds the plan of the most slots, one to a lightpath
SHEET_CELLS = 5_000_000
NESTING = 20
COEFFICIENTS = 2_000_000  # of an integer programme that a user asks for
SCENARIOS = 10_000
TRIALS = 1_000_000_000
EFFORT = 10_000
SEED = 2**63 - 1
