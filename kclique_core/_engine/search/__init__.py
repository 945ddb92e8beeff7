"""From tasks to problems in bit matrices, which the solver counts or the walker turns into leaves."""
