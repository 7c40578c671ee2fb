"""Controllers: the model, file readers, the floating-point reference and the bit-true model. Internal."""

__all__: list[str] = []
