"""Claims reserves from run-off triangles."""
