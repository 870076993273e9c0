"""YARN and HDFS: talking to the user's, or starting embedded ones."""
