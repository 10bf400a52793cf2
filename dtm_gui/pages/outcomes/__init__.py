"""The Outcomes page: how a life ends and where the money goes."""
