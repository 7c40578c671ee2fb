"""The Starter Kit around the FPGA: models of its converters and flash, and the bench that joins them.

The models follow the devices' data sheets, and import nothing from the hardware that they test.
"""
