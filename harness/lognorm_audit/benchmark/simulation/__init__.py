"""Monte Carlo studies of the estimators in lognorm_fit."""
