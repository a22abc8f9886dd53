"""What managers decide is the same for either model."""

from pro2box.management.effort_rule import ControlRule
from pro2box.management.harvest import Harvest, Scenario, Target

__all__ = ["ControlRule", "Harvest", "Scenario", "Target"]
