"""What uncertain inputs do to the policy in force, and the robust policy."""
