"""The list of assets that insurers keep for S.06.02: read, looked through, and grouped by single name."""
