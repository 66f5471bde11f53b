"""Whether the simulated operation follows the recorded one."""
