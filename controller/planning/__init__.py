"""From two trays to a plan, and from a plan to motion."""

from controller.planning.choreography import Choreography, Pose
from controller.planning.plan import Move, Plan, build_problem, plan_tray
from controller.planning.stops import Stop, Work

__all__ = ["Choreography", "Move", "Plan", "Pose", "Stop", "Work", "build_problem", "plan_tray"]
