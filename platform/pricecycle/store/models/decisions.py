"""What people decided about runs: overrides and approvals."""
