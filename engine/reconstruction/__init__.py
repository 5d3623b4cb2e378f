"""From a recorded reduction to exact coefficients. docs/analytic.md describes the method."""
