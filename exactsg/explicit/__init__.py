"""τ on one graph: proposals, residuals, refinement and the fraction."""
