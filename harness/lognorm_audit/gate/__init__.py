"""A run, baselines, the verdict under a plan, `recheck`, `qualify` and `hunt`."""
