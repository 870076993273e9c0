"""What a run stores: its plan, the records of its trials, their communities, and the folder that holds them."""
