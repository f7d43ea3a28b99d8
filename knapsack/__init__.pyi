from .checker import check_selection as check_selection
from .output.export import save_result as save_result
from .output.plot import convergence_plot as convergence_plot
from .problem import Problem as Problem
from .reading.problem_file import read_problem as read_problem
from .reading.problem_file import read_problems as read_problems
from .result import Result as Result
from .solver import solve as solve
