from .algorithms.custom.policy import Policy, policy
from .algorithms.custom.run import Run
from .api.checking import as_schedule, check
from .api.environment import Environment
from .api.evaluator import Costs, Evaluator
from .api.generate import generate
from .api.operators import (
    decode,
    job_crossover,
    mutate,
    order_crossover,
    random_population,
)
from .api.questions import compare, explain
from .api.replan import replan
from .api.solve import solve
from .api.uncertainty import scenarios, simulate
from .campaign.bench import bench
from .campaign.campaign import Campaign, open_campaign
from .campaign.importing import import_results
from .campaign.verifying.findings import Verification
from .campaign.verifying.verify import verify
from .datasets.names import read
from .episodes.state import State, StateCosts
from .episodes.tables import ShopTables
from .errors import CampaignError, DeviceError, InputError, InputWarning
from .formats.registry import write
from .formats.schedules import read_schedule, write_schedule
from .model.checking.checker import Verdict
from .model.chromosome import from_matrix, from_vectors, to_matrix, to_vectors
from .model.extensions.clock import Clock
from .model.extensions.learning import Learning
from .model.extensions.power import Power
from .model.instance import Instance
from .model.parts import Job, Operation, Setups, SetupTable
from .model.progress import Progress
from .model.questions.comparison import Comparison
from .model.questions.explanation import Explanation
from .model.schedule import Point, Schedule, ScheduledOperation
from .report.gantt.files import write_gantt
from .report.page import write_report
from .report.simulation import write_simulation
from .solving.result import Result
from .solving.simulating import Simulation
from .version import __version__

__all__ = [
    "Campaign",
    "CampaignError",
    "Clock",
    "Comparison",
    "Costs",
    "DeviceError",
    "Environment",
    "Evaluator",
    "Explanation",
    "InputError",
    "InputWarning",
    "Instance",
    "Job",
    "Learning",
    "Operation",
    "Point",
    "Policy",
    "Power",
    "Progress",
    "Result",
    "Run",
    "Schedule",
    "ScheduledOperation",
    "SetupTable",
    "Setups",
    "ShopTables",
    "Simulation",
    "State",
    "StateCosts",
    "Verdict",
    "Verification",
    "__version__",
    "as_schedule",
    "bench",
    "check",
    "compare",
    "decode",
    "explain",
    "from_matrix",
    "from_vectors",
    "generate",
    "import_results",
    "job_crossover",
    "mutate",
    "open_campaign",
    "order_crossover",
    "policy",
    "random_population",
    "read",
    "read_schedule",
    "replan",
    "scenarios",
    "simulate",
    "solve",
    "to_matrix",
    "to_vectors",
    "verify",
    "write",
    "write_gantt",
    "write_report",
    "write_schedule",
    "write_simulation",
]
