"""Bounds every ratio of a block of graphs in doubles, and says which bins they leave open."""

import numpy as np

from exactsg.census import bins, interpreter
from exactsg.census.program import SCALE, TIMES, WEIGH, Program, Step


class Screen:
    def __init__(self, program: Program) -> None:
        self.size = program.size
        steps = program.ordered()
        last_use = {operand: step for step in steps for operand in step.operands}
        outputs: dict[Step, int] = {}
        register: dict[Step, int] = {}
        instructions = []
        for step in steps:
            # Reusing registers keeps the matrices in the processor's cache.
            operands = [register[operand] for operand in step.operands]
            if step.operation == WEIGH:
                target = outputs[step] = len(outputs)
            else:
                target = register[step] = min({*range(len(register) + 1)} - {*register.values()})
            instructions.append([step.operation, target, *operands, 0, 0][:4])
            for operand in set(step.operands):
                if last_use[operand] is step:
                    del register[operand]
        self.instructions = np.array(instructions, dtype=np.int64)
        self.constants = np.array([self._constant(step) for step in steps])
        self.terms = [[2 * outputs[term] for term in pair] for pair in program.terms]
        self.outputs = len(outputs)
        edges = [(-np.inf, -np.inf), *map(bins.float_bounds, bins.EDGES), *[(np.inf, np.inf)] * 2]
        self.edges = np.array(edges).T.copy()
        shift = np.uint64(interpreter.GUESS_SHIFT)
        first = np.arange(1 << (64 - int(shift)), dtype=np.uint64) << shift
        ends = (first.view(float), (first | ((np.uint64(1) << shift) - np.uint64(1))).view(float))
        self.guesses = self.edges[0, 1:-2].searchsorted(np.fmin(*ends), "right").astype(np.uint8)

    def _constant(self, step: Step) -> float:
        """A factor, or the rounding error of a residual or a sum, per unit of the longest time."""
        if step.operation == SCALE:
            return int(step.factor.p) / int(step.factor.q)
        if step.operation == TIMES:
            return bins.float_bounds(step.operands[0].error(self.size + 2))[1]
        if step.operation == WEIGH:
            return bins.float_bounds(self.size * step.operands[0].error(self.size**2 + 1))[1]
        return 0.0

    def __call__(self, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each case and graph: the cell, −1 if it is open, and the lower and upper bound."""
        sums = interpreter.run(codes, self.size, self.instructions, self.constants, self.outputs)
        cells = np.empty((len(self.terms), len(codes)), dtype=np.int16)
        bounds = np.empty((len(self.terms), 2, len(codes)))
        for case, (cost, benefit) in enumerate(self.terms):
            interpreter.classify(
                sums[cost : cost + 2],
                sums[benefit : benefit + 2],
                self.edges,
                self.guesses,
                cells[case],
                bounds[case],
            )
        return cells, bounds
