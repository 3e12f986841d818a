"""Local minima of many instances at once: projected Newton steps on an augmented Lagrangian."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from numeric.compiling.stacking import Arguments, Array, take
from numeric.optimise.compiled_region import CompiledRegion, Sample

MOST_STEPS = 80
MOST_HALVINGS = 24
MOST_ROUNDS = 14
# The lengths of steps are relative to the size of the decision.
LONGEST_STEP = 4.0
LAST_STEP = 1e-7
SHORT_STEP = 1e-5
FIRST_PENALTY = 1e3
SETTLED = 1e-13
FEASIBLE = 1e-9
# How many times the fall that Newton's model predicts an instance is allowed, before it is given up.
OPTIMISM = 10.0
CLEARLY = 1e-9


@dataclass
class Descent:
    """`rivals` labels the instances that compete, so that one which cannot win is dropped early."""

    region: CompiledRegion
    given: Arguments
    x: Array
    low: Array
    high: Array
    rivals: Array

    def run(self) -> Array:
        """Move `x` to local minima. Returns the objective there, or infinity where it is not feasible."""
        everyone = np.arange(self.x.shape[1])
        self.here = self._sample(everyone, self.x)
        # Objective and constraints are measured in their own change over a unit step, to be of like size.
        self.units = np.abs(self.here.slopes * self._scale(everyone)).sum(axis=1)
        self.units[0] += np.abs(self.here.values[0])
        self.units = np.where((self.units > 0) & np.isfinite(self.units), self.units, 1.0)
        self.multipliers = np.zeros_like(self.units[1:])
        self.penalty = np.full(len(everyone), FIRST_PENALTY)
        self.best = np.full(self.rivals.max() + 1, np.inf)
        self.dropped = np.zeros(len(everyone), dtype=bool)
        live, before = everyone[np.all(self.here.values < np.inf, axis=0)], np.full(len(everyone), np.inf)
        for _ in range(MOST_ROUNDS):
            self._minimise(live)
            pull = self._pull(live, self.here.values[:, live])
            change = np.abs(pull - self.multipliers[:, live]).max(axis=0, initial=0) / self.penalty[live]
            self.multipliers[:, live] = pull
            self.penalty[live] *= np.where(change > before[live] / 100, 30, 1)
            before[live] = change
            live = live[(change > SETTLED) & (self.penalty[live] < 1e13) & ~self.dropped[live]]
            if not live.size:
                break
        return np.where(self._is_feasible(everyone), self.here.values[0], np.inf)

    def _scale(self, who: Array) -> Array:
        width = self.high[:, who] - self.low[:, who]
        return np.abs(self.x[:, who]) + 1e-3 * np.clip(width, 1e-100, 1.0)

    def _sample(self, who: Array, x: Array) -> Sample:
        return self.region.sample(
            take(self.given, who), x, self.low[:, who], self.high[:, who], self._scale(who)
        )

    def _is_feasible(self, who: Array) -> Array:
        return np.all(self.here.values[1:, who] <= FEASIBLE * self.units[1:, who], axis=0)

    def _pull(self, who: Array, values: Array) -> Array:
        return np.maximum(0, self.multipliers[:, who] + self.penalty[who] * values[1:] / self.units[1:, who])

    def _merit(self, who: Array, values: Array) -> Array:
        penalties = (self._pull(who, values) ** 2 - self.multipliers[:, who] ** 2).sum(axis=0)
        return values[0] / self.units[0, who] + penalties / (2 * self.penalty[who])

    def _minimise(self, who: Array) -> None:
        for _ in range(MOST_STEPS):
            if not who.size:
                return
            scale = self._scale(who)
            step, fall = self._newton_step(who, scale)
            feasible, value = self._is_feasible(who), self.here.values[0, who]
            np.minimum.at(self.best, self.rivals[who[feasible]], value[feasible])
            hopeless = feasible & (
                value - (OPTIMISM * fall + CLEARLY) * self.units[0, who] > self.best[self.rivals[who]]
            )
            hopeless &= ~self.multipliers[:, who].any(axis=0)
            self.dropped[who[hopeless]] = True
            who, step, scale = who[~hopeless], step[:, ~hopeless], scale[:, ~hopeless]
            who = who[self._advance(who, step, scale) > LAST_STEP]

    def _newton_step(self, who: Array, scale: Array) -> tuple[Array, Array]:
        """The step, and the fall in merit that it promises: infinite where the merit is not convex."""
        x, low, high = self.x[:, who], self.low[:, who], self.high[:, who]
        pull = self._pull(who, self.here.values[:, who])
        weights = np.concatenate([np.ones((1, len(who))), pull]) / self.units[:, who]

        def gradient(slopes: Array) -> Array:
            return (weights[:, None] * slopes).sum(axis=0) * scale

        slopes = self.here.slopes[:, :, who]
        downhill = -gradient(slopes)
        hessian = self._curvature(who, scale, gradient, downhill)
        for k in np.flatnonzero(pull.any(axis=1)):
            normal = slopes[k + 1] * scale / self.units[k + 1, who]
            hessian += (pull[k] > 0) * self.penalty[who] * normal[:, None] * normal[None, :]
        room = np.where(downhill > 0, high - x, low - x) / scale
        blocked = (np.abs(room) <= SHORT_STEP) & ((downhill != 0) | (low == high))
        free = ~blocked
        hessian = hessian * free[:, None] * free[None, :] + np.eye(len(x))[:, :, None] * blocked[:, None]
        step, convex = _solved(hessian, downhill * free)
        step = np.where(blocked, 2 * room, step)
        fall = np.where(convex, (step * downhill).sum(axis=0) / 2, np.inf)
        return step / np.maximum(1, np.abs(step).max(axis=0) / LONGEST_STEP), fall

    def _curvature(
        self, who: Array, scale: Array, gradient: Callable[[Array], Array], downhill: Array
    ) -> Array:
        """By differences of the gradient. Its error slows the last steps, but does not move their limit."""
        x, low, high = self.x[:, who], self.low[:, who], self.high[:, who]
        length = (1e-7 if self.region.has_exact_slopes else 1e-4) * scale
        nudges = np.where(high - x > x - low, np.minimum(length, high - x), -np.minimum(length, x - low))
        columns = []
        for i, nudge in enumerate(nudges):
            moved = x.copy()
            moved[i] += nudge
            columns.append((gradient(self._sample(who, moved).slopes) + downhill) * scale[i] / nudge)
        hessian = np.array(columns)
        hessian[~np.isfinite(hessian)] = 0
        return (hessian + hessian.transpose(1, 0, 2)) / 2

    def _advance(self, who: Array, step: Array, scale: Array) -> Array:
        """Halve each step until it lowers the merit. Returns the lengths that were taken."""
        taken, trying = np.zeros(len(who)), np.arange(len(who))
        for _ in range(MOST_HALVINGS):
            if not trying.size:
                break
            these = who[trying]
            x = np.clip(self.x[:, these] + step * scale, self.low[:, these], self.high[:, these])
            there = self._sample(these, x)
            length = np.abs((x - self.x[:, these]) / scale).max(axis=0)
            # Over a short step the merit's change is lost in rounding, and the gradient is trusted.
            merit = self._merit(these, self.here.values[:, these])
            better = self._merit(these, there.values) < merit + 1e-11 * np.abs(merit) * (length < SHORT_STEP)
            moved = these[better]
            self.x[:, moved], taken[trying[better]] = x[:, better], length[better]
            self.here.values[:, moved] = there.values[:, better]
            self.here.slopes[:, :, moved] = there.slopes[:, :, better]
            again = ~better & (length > SETTLED)
            trying, step, scale = trying[again], step[:, again] / 3, scale[:, again]
        return taken


def _solved(hessian: Array, downhill: Array) -> tuple[Array, Array]:
    """Newton's step with each curvature taken as positive, and whether all of them were."""
    least = 1e-12 * np.abs(downhill).max(axis=0) + 1e-300
    if len(downhill) == 1:
        return downhill / np.maximum(np.abs(hessian[0]), least), hessian[0, 0] > 0
    curvatures, directions = np.linalg.eigh(np.nan_to_num(hessian.transpose(2, 0, 1)))
    sizes = np.maximum(np.abs(curvatures), least[:, None] + 1e-15 * np.abs(curvatures).max(axis=1)[:, None])
    along = np.einsum("nij,in->nj", directions, downhill) / sizes
    return np.einsum("nij,nj->in", directions, along), curvatures[:, 0] > 0
