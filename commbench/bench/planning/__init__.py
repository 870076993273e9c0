"""From a suite to its list of trials. Every mistake that needs no graph is found here."""
