"""Float64 estimators."""
