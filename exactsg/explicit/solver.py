from exactsg.explicit.exact import ExactSolver as WalkSolver  # noqa: F401
