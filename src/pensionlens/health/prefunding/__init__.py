"""What it costs to pay an employee with a promise that the sponsor can break."""
