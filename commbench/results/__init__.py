"""What a run stores: its plan, its trials' records and communities, and the folder that holds them."""
