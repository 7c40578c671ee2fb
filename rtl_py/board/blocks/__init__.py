"""The board's MyHDL blocks. They keep to the rules of `fuzzysil.rtl_py.blocks`, and each has one clock."""
