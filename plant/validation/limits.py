"""How large a problem and its files may be. docs/problem.md and docs/files.md state these."""

# The most entries in one list, by the list's name.
MAX_COUNT = {
    "materials": 5_000,
    "units": 500,
    "tasks": 2_000,
    "modes": 500,
    "orders": 10_000,
    "closed_orders": 20_000,
    "receipts": 10_000,
    "fixed_batches": 10_000,
    "resources": 100,
    "vessels": 20,
    "tanks": 20,
    "contaminants": 50,
    "calendars": 500,
    "open": 100,
    "levels": 100,
    "steps": 50,
    "tariffs": 100,
    "regenerators": 20,
}
MAX_MODES = 10_000  # over all tasks, with groups spelled out
MAX_TASK_PAIRS = 200_000  # over the units whose changeovers name a family or `*`
MAX_LABELS = 50  # names over all orders; each is a column of a table
MAX_ENTRIES = 200_000  # in all lists and maps together
MAX_ID = 10**9  # the number in the id of a batch or changeover
MAX_NAME_LENGTH = 500
YEARS = range(1900, 3000)
MAX_HOURS = 100_000.0
MIN_HOURS = 1e-4  # times match within 1e-5 h, so anything shorter takes no time
MAX_BATCHES = 2_000_000  # that the units could run within the horizon
MAX_CAMPAIGN_END = 168.0  # hours at each end of a campaign in which dates may fall
MAX_DOWNTIME_WINDOWS = 500_000
MAX_NUMBER = 1e12
MIN_POSITIVE = 1e-9
ROUNDING = 1e-9  # by which a sum may pass a limit
MAX_TEMPERATURE = 5_000.0
MAX_LOSS_RATE = 100.0  # per h; a vessel that loses more is at ambient within minutes
MAX_FAULTS = 1_000

MAX_TIME_LIMIT = 1e7  # s
MAX_THREADS = 1_024

MAX_PROBLEM_BYTES = 16 * 2**20  # a file, or the tables of a folder together
MAX_UNZIPPED_BYTES = 32 * 2**20
MAX_ZIP_MEMBERS = 1_000
MAX_RESULT_BYTES = 512 * 2**20
MAX_DEPTH = 20
MAX_VALUES = 1_000_000  # with YAML aliases written out; in tables, cells
MAX_RESULT_VALUES = 50_000_000
MAX_COLUMNS = 100
