"""The outer search: a few plans of the whole network, each improved one window at a time."""
