"""Price plans: the problem, its solution by QCASM, and the proof of how good that solution is."""
