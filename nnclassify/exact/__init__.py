"""The convex optimum, and the gradient steps that find it."""
