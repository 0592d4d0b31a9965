"""From two trays to a plan, and from a plan to motion."""

from controller.planning.choreography import Choreography, Pose
from controller.planning.one_gripper import build_problem
from controller.planning.plan import Move, Plan, Pull, plan_tray, warm_up
from controller.planning.start import Start
from controller.planning.stops import Stop, Work

__all__ = [
    "Choreography",
    "Move",
    "Plan",
    "Pose",
    "Pull",
    "Start",
    "Stop",
    "Work",
    "build_problem",
    "plan_tray",
    "warm_up",
]
