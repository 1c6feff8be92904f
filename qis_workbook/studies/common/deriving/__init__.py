"""What several studies do alike with derived inputs."""
