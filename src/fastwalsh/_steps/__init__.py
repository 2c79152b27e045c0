"""The step machine, which serves each family of calls until that moves to the driver."""
