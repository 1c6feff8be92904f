"""From folders, archives and uploads to a receipt for each return."""
