"""Networks in their several forms, and the features of their nodes."""
