"""The discount rate of GASB Statements 67 and 74, and where its logic fails."""
