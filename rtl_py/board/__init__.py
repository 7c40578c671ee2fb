"""The Spartan-3E Starter Kit around the core: its blocks, its top level and the ISE project."""
