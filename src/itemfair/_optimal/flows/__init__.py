"""The costs and the flows that both cases of the problem use."""
