"""Natural catastrophes: from sums insured by zone to the loss of each region."""
