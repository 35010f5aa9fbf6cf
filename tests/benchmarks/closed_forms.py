"""Families."""

import subprocess
import sys

import sympy
from sympy.polys.matrices import DomainMatrix
from timing import best, report

from exactsg.algebra.elimination import solve_system
from exactsg.algebra.symbolic import to_sympy
from exactsg.readers.family_sources import load_family
from exactsg.symbolic.reduced import ReducedSolver


def families():
    rows = ReducedSolver(load_family("three-level-tree")).walk("pc").recurrence.rows
    table = [[*(to_sympy(row.get(j, 0)) for j in range(len(rows))), 1] for row in rows]
    cleared = DomainMatrix.from_Matrix(sympy.Matrix(table)).to_field().clear_denoms_rowwise(True)[1]
    theirs = best(lambda: cleared[:, :-1].solve_den(cleared[:, -1:]), 1)
    report(
        "three-level tree",
        best(lambda: solve_system(rows).values()),
        "solve_den",
        theirs,
        faster=50,
    )

    def process(*arguments):
        return best(
            lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        )

    ours = process("-m", "exactsg", "derive", "rich-club")
    report("derive rich-club", ours, "import sympy", process("-c", "import sympy"), within=4)
