"""Lists of exposures, for the credit risk of the impact studies."""
