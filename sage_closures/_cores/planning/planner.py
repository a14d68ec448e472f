"""The stages in which the plan of a sweep is improved, for as long as that may pay."""

import math
from collections.abc import Callable
from enum import Enum, auto

from .plan import Plan
from .work import BRIEF_WORK, MODEST_WORK, SHARE

# Planning can make a sweep this many times quicker, and is not worth more than a minute or two.
_GAIN_OF_PLANNING, MOST_PLANNING = 8, 1e9
_MOST_NEW_PLANS = 2
# Where estimates say little, one sequence is simply tried for this many states.
_STATES_OF_A_TRIAL = 6e6
# A rival with symmetry often promises too much, so it cannot cut a stage below some milliseconds.
_LEAST_STAGE = 5e5


class Stage(Enum):
    TRIAL = auto()
    FIRST_PLAN = auto()
    BETTER_PLAN = auto()
    NEW_PLAN = auto()  # since the layers have proved far wider
    DONE = auto()


class Planner:
    """``stage`` is the one that comes next. None takes more than ``most_planning``."""

    def __init__(self, plan: Plan, most_planning: float, may_plan_again: bool = True) -> None:
        self.plan, self._most_planning = plan, min(most_planning, MOST_PLANNING)
        self._new_plans_left, self._misjudgement = _MOST_NEW_PLANS * may_plan_again, 1.0
        self.stage = Stage.DONE
        if not plan.is_improved and plan.work > MODEST_WORK:
            self.stage = Stage.TRIAL if plan.defies_estimates else Stage.FIRST_PLAN

    def go_on(self, most_work: float, trial: Callable[[float], int | None]) -> int | None:
        """One stage. ``trial`` sweeps up to so many states, and gives the count if it ends."""
        plan, most_work = self.plan, min(max(most_work, _LEAST_STAGE), self._most_planning)
        match self.stage:
            case Stage.TRIAL:
                self.stage = Stage.FIRST_PLAN
                return trial(min(_STATES_OF_A_TRIAL, SHARE * plan.work, most_work))
            case Stage.FIRST_PLAN:
                plan.improve(min(most_work, BRIEF_WORK))
                is_enough = min(self._most_planning, SHARE * plan.work) <= 2 * BRIEF_WORK
                self.stage = Stage.DONE if is_enough else Stage.BETTER_PLAN
            case Stage.BETTER_PLAN:
                if (further := min(most_work, SHARE * plan.work) - BRIEF_WORK) > BRIEF_WORK:
                    plan.improve(further)
                self.stage = Stage.DONE
            case Stage.NEW_PLAN:
                before = plan.sequence, plan.group_order
                plan.improve(min(most_work, 3 * BRIEF_WORK), self._misjudgement)
                has_changed = before != (plan.sequence, plan.group_order)
                self._new_plans_left = (self._new_plans_left - 1) * has_changed
                self.stage = Stage.DONE
        return None

    def judge(self, planned: float, met: float) -> None:
        """By the states so far. If the plan has been far too hopeful, a new one is next."""
        if self._new_plans_left:
            is_first = self._new_plans_left == _MOST_NEW_PLANS
            is_strict = is_first and self._most_planning == MOST_PLANNING
            if misjudgement := self.plan.misjudgement(planned, met, is_strict):
                self.stage, self._misjudgement = Stage.NEW_PLAN, misjudgement

    def at_best(self, ahead: float, overrun: float) -> float:
        """What may be left of the work ``ahead``, if the stages to come go well."""
        plan, usual_gain = self.plan, math.sqrt(_GAIN_OF_PLANNING)
        if self.stage is Stage.DONE:
            # A plan that has been too gloomy so far is usually more so about its widest layers.
            return ahead * min(max(overrun, 1 / usual_gain), 1)
        if plan.is_improved:
            return ahead / usual_gain
        # The first stages are so cheap that they come before any long work of a rival.
        is_trial = self.stage is Stage.TRIAL
        cheap = _STATES_OF_A_TRIAL / _GAIN_OF_PLANNING if is_trial else BRIEF_WORK / SHARE
        return min(overrun * plan.work / plan.hoped_gain / _GAIN_OF_PLANNING, cheap)
