"""The loop and the state that the label propagation algorithms share."""
