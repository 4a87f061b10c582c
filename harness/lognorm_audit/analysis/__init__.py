"""`fit` and `verify`: a user's data, put to the libraries and the judge."""
