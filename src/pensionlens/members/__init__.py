"""The age-and-service model of a plan's members, and the payments that they are owed."""
