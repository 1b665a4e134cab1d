"""What every package shares: errors and warnings, files, settings and stress histories."""
