"""Running as a guest in the user's own SparkSession, whose settings are not ours to change."""
