"""Why there is no plan, and the repairs that would give one."""
