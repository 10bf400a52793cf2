"""What uncertain inputs do to a policy, and the policy that stands up to them."""
